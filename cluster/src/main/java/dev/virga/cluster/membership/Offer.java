package dev.virga.cluster.membership;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import java.util.List;
import java.util.UUID;

/**
 * A node's word that it has stopped serving some arcs, and holds their items for their next owner.
 *
 * <p>Those items are the latest only until somebody serves the arcs. So whoever is about to do that
 * first deletes the offer's znode, and pulls the items only if it was for him and he was the one to
 * delete it.
 */
public record Offer(String id, String from, String to, Arcs arcs, boolean shardKeys) {
  private static final String PREFIX = "offer-";

  /** A name for the offers that are published together. */
  static String newBatch() {
    return PREFIX + UUID.randomUUID();
  }

  /** So that a taker finds its offer without reading the others. */
  static String idOf(String batch, String to) {
    return batch + "-" + to;
  }

  String batch() {
    return id.substring(0, Math.max(0, id.lastIndexOf('-')));
  }

  /** One that cannot be understood is taken to cover everything, and to be for nobody. */
  static List<Offer> allIn(ClusterState state) {
    return state.handOvers().entrySet().stream()
        .filter(entry -> entry.getKey().startsWith(PREFIX))
        .map(
            entry -> {
              Fields fields = entry.getValue().fieldsOrNone();
              Arcs arcs = Arcs.parse(fields.text("arcs"));
              return new Offer(
                  entry.getKey(),
                  fields.text("from"),
                  arcs == null ? "" : fields.text("to"),
                  arcs == null ? Arcs.ALL : arcs,
                  Boolean.parseBoolean(fields.text(ClusterState.SHARD_KEYS)));
            })
        .toList();
  }

  Fields toFields() {
    return Fields.NONE
        .with("from", from)
        .with("to", to)
        .with("arcs", arcs.format())
        .with(ClusterState.SHARD_KEYS, shardKeys);
  }
}
