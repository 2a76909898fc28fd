package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.ProcessCluster.Server;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Timeouts;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A join or a drain during which one side is killed. Large trees keep the hand-over busy, and must
 * be whole or gone afterwards.
 */
record Interruption(boolean ofAJoin, Stage stage, boolean killsGiver) {
  private static final int TREES = 16;
  private static final int ELEMENTS = 25;
  private static final String ELEMENT = "x".repeat(16_000);

  enum Stage {
    TURN_TAKEN,
    RING_CHANGED,
    STREAMING,
    STREAM_ENDED
  }

  static List<Interruption> all() {
    List<Interruption> all = new ArrayList<>();
    for (Stage stage : Stage.values()) {
      for (int sides = 0; sides < 4; sides++) {
        all.add(new Interruption(sides < 2, stage, sides % 2 == 0));
      }
    }
    return all;
  }

  /** With its backups in sync, a drain streams nothing. */
  static List<Interruption> withReplicas() {
    return all().stream()
        .filter(each -> each.ofAJoin || each.stage.compareTo(Stage.STREAMING) < 0)
        .toList();
  }

  /** Half of them, with each side killed at each stage, in a join or else in a drain. */
  static List<Interruption> half() {
    Set<Stage> everyOther = EnumSet.of(Stage.TURN_TAKEN, Stage.STREAMING);
    return all().stream()
        .filter(each -> (each.ofAJoin == each.killsGiver) == everyOther.contains(each.stage))
        .toList();
  }

  /** Every node must be in the ring, or on its way there. So it is again afterwards. */
  void run(ClusterConfig cluster, int nodes, Server mover, Server peer, int routerPort) {
    List<String> between = keysBetween(Rings.await(cluster, nodes, 2), mover, peer);
    if (ofAJoin) {
      assertThat(Client.ask(mover.port, "drain")).isEqualTo("OK");
      awaitDetached(mover);
    }
    Server victim = ofAJoin == killsGiver ? peer : mover;
    try (Directory directory = new Directory(cluster, Timeouts.PATIENCE);
        Client router = new Client(routerPort);
        Client moving = new Client(mover.port);
        Client other = new Client(peer.port)) {
      await("no hand-over is under way").until(() -> !Rings.isHandingOver(directory.read()));
      List<String> planted = plantTrees(router, between);
      moving.ask(ofAJoin ? "zkensemble rejoin" : "drain");
      for (Stage next : EnumSet.range(Stage.TURN_TAKEN, stage)) {
        await(this + " has reached " + next)
            .until(() -> hasReached(next, directory.read(), mover, moving, other));
      }
      victim.restart();
      for (String tree : planted) {
        assertThat(
                await(tree + " has an owner")
                    .until(() -> count(router, tree), reply -> !reply.startsWith("SERVER_ERROR")))
            .isIn("COUNT=" + ELEMENTS, "NOT_FOUND");
      }
      between.forEach(tree -> router.ask("delete " + tree)); // Or they would slow later changes.
    }
    if (!ofAJoin && victim != mover) {
      awaitDetached(mover);
      Client.ask(mover.port, "zkensemble rejoin");
    }
  }

  private boolean hasReached(
      Stage next, ClusterState state, Server mover, Client moving, Client other) {
    boolean ringChanged = state.ring().members().contains(mover.name()) == ofAJoin;
    boolean underWay = Rings.isHandingOver(state);
    return switch (next) {
      case TURN_TAKEN -> underWay || ringChanged;
      case RING_CHANGED -> ringChanged;
      case STREAMING -> isStreaming(moving) && isStreaming(other);
      case STREAM_ENDED -> moving.stat("handover_items_left") == 0;
    };
  }

  private static boolean isStreaming(Client node) {
    Map<String, String> stats = node.stats("handover");
    return Long.parseLong(stats.get("handover_items_left")) > 0
        && Long.parseLong(stats.get("handover_bytes")) > 0;
  }

  /** Keys that go from one of the two to the other. Their trees take seconds to do so. */
  private static List<String> keysBetween(Ring whole, Server mover, Server peer) {
    Ring without =
        new Ring(
            whole.members().stream().filter(name -> !name.equals(mover.name())).toList(),
            whole.usesShardKeys());
    return Stream.iterate(0, i -> i + 1)
        .map(i -> "moving:" + i)
        .filter(key -> Rings.ownerOf(whole, key).equals(mover.name()))
        .filter(key -> Rings.ownerOf(without, key).equals(peer.name()))
        .limit(TREES)
        .toList();
  }

  static void awaitDetached(Server node) {
    await(node.name() + " is drained")
        .until(() -> Client.ask(node.port, "stats handover").contains("detached"));
  }

  private static List<String> plantTrees(Client router, List<String> between) {
    List<String> trees =
        Stream.concat(IntStream.range(0, TREES).mapToObj(i -> "tree:" + i), between.stream())
            .toList();
    for (String tree : trees) {
      for (int bkey = 0; bkey < ELEMENTS; bkey++) {
        router.ask(
            "bop upsert %s %d %d create 0 0 0|%s".formatted(tree, bkey, ELEMENT.length(), ELEMENT));
      }
    }
    List<String> whole =
        trees.stream().filter(tree -> count(router, tree).equals("COUNT=" + ELEMENTS)).toList();
    assertThat(whole).containsAnyElementsOf(between);
    return whole;
  }

  private static String count(Client router, String tree) {
    return router.ask("bop count " + tree + " 0.." + ELEMENTS);
  }
}
