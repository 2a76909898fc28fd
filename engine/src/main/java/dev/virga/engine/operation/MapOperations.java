package dev.virga.engine.operation;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Maps;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.MapFields;
import dev.virga.engine.tree.SortKey;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The operations on maps: trees ordered by field name. */
public final class MapOperations implements Maps {
  private final CollectionAccess collections;

  public MapOperations(CollectionAccess collections) {
    this.collections = collections;
  }

  @Override
  public Outcome insert(
      Slice key, Slice field, Slice value, boolean replace, @Nullable CollectionSpec create) {
    Entry entry = entryOf(field, value);
    return collections.write(
        key,
        ItemType.MAP,
        value,
        create,
        map -> {
          if (seek(map, field)) {
            return replace ? map.replace(entry, Outcome.REPLACED) : Outcome.ELEMENT_EXISTS;
          }
          return map.isFull() ? Outcome.OVERFLOWED : map.insert(entry);
        });
  }

  @Override
  public Outcome update(Slice key, Slice field, Slice value) {
    Entry entry = entryOf(field, value);
    return collections.write(
        key,
        ItemType.MAP,
        value,
        null,
        map -> seek(map, field) ? map.replace(entry, Outcome.UPDATED) : Outcome.NOT_FOUND_ELEMENT);
  }

  @Override
  public Outcome get(Slice key, List<Slice> fields, Removal removal, ElementSink sink) {
    return collections.read(
        key,
        ItemType.MAP,
        map ->
            (fields.isEmpty() && sink.takesOnlyWords() && map.mayHaveOddFields()
                    ? selectWords(map)
                    : select(map, fields, removal))
                .deliver(map, removal, sink));
  }

  @Override
  public Outcome delete(Slice key, List<Slice> fields, Removal removal) {
    return collections.write(
        key, ItemType.MAP, map -> select(map, fields, Removal.DELETE).remove(map, removal));
  }

  private static Entry entryOf(Slice field, Slice value) {
    if (field.isEmpty() || field.length() > MAX_FIELD_BYTES) {
      throw new IllegalArgumentException("a field has 1 to 250 bytes, not " + field.length());
    }
    return MapFields.entryOf(field, value);
  }

  static boolean seek(OpenCollection map, Slice field) {
    return map.tree.seek(SortKey.of(MapFields.nameOf(field)));
  }

  /** A field that is named twice is read twice, but removed once. */
  private static Selection select(OpenCollection map, List<Slice> fields, Removal removal) {
    if (fields.isEmpty()) {
      return Selection.run(0, map.size(), false);
    }
    Selection selection = Selection.scattered();
    Set<Integer> seen = new HashSet<>();
    for (Slice field : fields) {
      if (seek(map, field)) {
        int rank = map.tree.rank();
        if (removal == Removal.KEEP || seen.add(rank)) {
          selection.add(rank);
        }
      }
    }
    return selection;
  }

  private static Selection selectWords(OpenCollection map) {
    Selection selection = Selection.scattered();
    map.tree.seekRank(0);
    for (int rank = 0; rank < map.size(); rank++, map.tree.next()) {
      if (MapFields.isWord(map.tree.entry().storedName())) {
        selection.add(rank);
      }
    }
    return selection;
  }
}
