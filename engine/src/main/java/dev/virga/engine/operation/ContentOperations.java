package dev.virga.engine.operation;

import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.MapFields;
import dev.virga.engine.tree.SortKey;
import dev.virga.engine.tree.Tree;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs {@link Store#edit}, and is the {@link Contents} of the collection that it has open. */
public final class ContentOperations implements Contents {
  private final Access access;
  private final CollectionAccess collections;
  private final OpenCollection open;
  private final Tree tree;
  private final Bookmarks bookmarks;

  public ContentOperations(
      Access access, CollectionAccess collections, OpenCollection open, Bookmarks bookmarks) {
    this.access = access;
    this.collections = collections;
    this.open = open;
    this.tree = open.tree;
    this.bookmarks = bookmarks;
  }

  public Outcome edit(Slice key, ItemType type, Use use, Work work) {
    return collections.edit(key, type, use, unused -> work.apply(this));
  }

  @Override
  public int size() {
    return open.size();
  }

  @Override
  public int maxCount() {
    return open.maxCount();
  }

  @Override
  public boolean hasOwnMaxCount() {
    return open.askedMaxCount() >= 0;
  }

  @Override
  public @Nullable Payload get(Slice name) {
    return seek(name) ? tree.entry().value() : null;
  }

  @Override
  public Outcome put(Slice field, Slice value, Consumer<Payload> old) {
    if (!fits(field) || !fits(value)) {
      return Outcome.TOO_LARGE;
    }
    Entry entry = MapFields.entryOf(field, value);
    if (!tree.seek(SortKey.of(entry.name()))) {
      return insert(entry);
    }
    old.accept(tree.entry().value());
    return open.replace(entry, Outcome.REPLACED);
  }

  @Override
  public Outcome add(Slice member) {
    if (!fits(member)) {
      return Outcome.TOO_LARGE;
    }
    Entry entry = SetOperations.entryOf(member, access);
    return SetOperations.seek(tree, entry) ? Outcome.ELEMENT_EXISTS : insert(entry);
  }

  @Override
  public boolean remove(Slice name) {
    boolean found = seek(name);
    if (found) {
      remove(tree.rank(), 1);
    }
    return found;
  }

  @Override
  public void remove(int from, int count) {
    Objects.checkFromIndexSize(from, count, size());
    open.countVisits(count);
    tree.remove(from, count);
  }

  @Override
  public Outcome insert(int index, Slice value) {
    Objects.checkIndex(index, size() + 1);
    return fits(value)
        ? ListOperations.insert(open, index == size() ? -1 : index, value)
        : Outcome.TOO_LARGE;
  }

  @Override
  public Outcome set(int index, Slice value) {
    tree.seekRank(Objects.checkIndex(index, size()));
    return fits(value)
        ? open.replace(Entry.unnamed(0, value), Outcome.REPLACED)
        : Outcome.TOO_LARGE;
  }

  @Override
  public int find(Slice value, int from, int count, boolean backwards) {
    checkRun(from, count, backwards);
    if (count == 0) {
      return -1;
    }
    tree.seekRank(from);
    int steps = 0;
    while (steps < count && !tree.entry().storedValue().contentEquals(value)) {
      steps++;
      tree.step(backwards);
    }
    open.countVisits(steps);
    return steps == count ? -1 : backwards ? from - steps : from + steps;
  }

  @Override
  public Outcome show(int from, int count, boolean backwards, boolean removes, ElementSink sink) {
    checkRun(from, count, backwards);
    return deliver(Selection.run(from, count, backwards), removes, sink);
  }

  @Override
  public Outcome showSample(int count, boolean removes, ElementSink sink) {
    return deliver(
        count == 0 ? Selection.scattered() : Selection.sample(size(), count), removes, sink);
  }

  @Override
  public Outcome showDraws(int count, ElementSink sink) {
    Selection draws = Selection.scattered();
    for (int i = 0; i < count && size() > 0; i++) {
      draws.add(ThreadLocalRandom.current().nextInt(size()));
    }
    return deliver(draws, false, sink);
  }

  @Override
  public long scan(long cursor, int count, Consumer<Element> reader) {
    bookmarks.resume(tree, cursor, access);
    for (int shown = 0; shown < Math.max(1, count) && !tree.atEnd(); shown++, tree.next()) {
      reader.accept(tree.entry());
      open.countVisits(1);
    }
    return tree.atEnd() ? 0 : bookmarks.leave(tree, access);
  }

  private boolean seek(Slice name) {
    return open.type() == ItemType.MAP
        ? MapOperations.seek(open, name)
        : SetOperations.seek(tree, SetOperations.entryOf(name, access));
  }

  private Outcome insert(Entry entry) {
    return open.isFull() ? Outcome.OVERFLOWED : open.insert(entry);
  }

  private Outcome deliver(Selection selection, boolean removes, ElementSink sink) {
    return selection.deliver(open, removes ? Removal.DELETE : Removal.KEEP, sink);
  }

  private boolean fits(Slice bytes) {
    return access.limits.sizes().admitsElement(bytes.length());
  }

  private void checkRun(int from, int count, boolean backwards) {
    if (count != 0) {
      Objects.checkFromIndexSize(backwards ? from - count + 1 : from, count, size());
    }
  }
}
