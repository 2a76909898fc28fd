package dev.virga.cluster.replication;

import com.google.common.collect.Maps;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What one backup is in sync with: for each stream, the arcs of which it has every change that was
 * acknowledged. It may serve no other copies.
 *
 * <p>The backup creates the znode, empty and under a name that is never used again. An owner adds
 * arcs, and removes them before it goes on without the backup. Whoever is about to serve an arc
 * first removes it from all records. Each write is conditional on the version that it has read.
 *
 * @param generation see {@link Replicas#generation}
 * @param entries by stream
 */
public record SyncRecord(
    String id, int version, String holder, String generation, Map<String, Entry> entries) {
  private static final String PREFIX = "copies-";
  private static final String STREAM = "stream.";
  private static final String HOLDER = "holder";

  /** One stream's arcs. */
  public record Entry(String owner, Arcs arcs) {}

  static SyncRecord empty(String uniqueName, String holder, String generation) {
    return new SyncRecord(PREFIX + uniqueName, 0, holder, generation, Map.of());
  }

  static List<SyncRecord> allIn(ClusterState state) {
    return state.handOvers().entrySet().stream()
        .filter(znode -> znode.getKey().startsWith(PREFIX))
        .map(znode -> parse(znode.getKey(), znode.getValue()))
        .toList();
  }

  public Fields toFields() {
    Fields fields = Fields.NONE.with(HOLDER, holder).with(ClusterState.REPLICATION, generation);
    for (Map.Entry<String, Entry> stream : entries.entrySet()) {
      Entry entry = stream.getValue();
      fields = fields.with(STREAM + stream.getKey(), entry.owner + " " + entry.arcs.format());
    }
    return fields;
  }

  Arcs arcsOf(String stream) {
    Entry entry = entries.get(stream);
    return entry == null ? Arcs.NONE : entry.arcs;
  }

  Arcs arcsFrom(String owner) {
    return entries.values().stream()
        .filter(entry -> entry.owner.equals(owner))
        .map(Entry::arcs)
        .reduce(Arcs.NONE, Arcs::or);
  }

  SyncRecord with(String stream, String owner, Arcs arcs) {
    Map<String, Entry> changed = new HashMap<>(entries);
    changed.put(stream, new Entry(owner, arcs));
    return withEntries(changed);
  }

  SyncRecord without(Arcs arcs) {
    return withEntries(
        Maps.transformValues(entries, entry -> new Entry(entry.owner, entry.arcs.without(arcs))));
  }

  private SyncRecord withEntries(Map<String, Entry> changed) {
    Map<String, Entry> kept = Maps.filterValues(changed, entry -> !entry.arcs.isEmpty());
    return new SyncRecord(id, version, holder, generation, Map.copyOf(kept));
  }

  /** One in an unknown format may mean anything, so the next taker of any arc spoils it. */
  private static SyncRecord parse(String id, ClusterState.Znode znode) {
    Fields fields = znode.fields();
    if (fields == null) {
      return new SyncRecord(id, znode.version(), "", "", Map.of("", new Entry("", Arcs.ALL)));
    }
    Map<String, Entry> entries = new HashMap<>();
    fields
        .values()
        .forEach(
            (name, value) -> {
              int space = value.indexOf(' ');
              Arcs arcs = space < 0 ? null : Arcs.parse(value.substring(space + 1));
              if (name.startsWith(STREAM) && arcs != null) {
                entries.put(
                    name.substring(STREAM.length()), new Entry(value.substring(0, space), arcs));
              }
            });
    return new SyncRecord(
        id,
        znode.version(),
        fields.text(HOLDER),
        fields.text(ClusterState.REPLICATION),
        Map.copyOf(entries));
  }
}
