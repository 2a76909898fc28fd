package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import dev.virga.system.rig.Await;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.ProcessCluster.Server;
import dev.virga.system.rig.Rings;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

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

  /** Half of them, with each side killed at each stage, in a join or else in a drain. */
  static List<Interruption> half() {
    Set<Stage> everyOther = EnumSet.of(Stage.TURN_TAKEN, Stage.STREAMING);
    return all().stream()
        .filter(each -> (each.ofAJoin == each.killsGiver) == everyOther.contains(each.stage))
        .toList();
  }

  /** Every node must be in the ring, or on its way there. So it is again afterwards. */
  void run(ClusterConfig cluster, int nodes, Server mover, Server peer, int routerPort) {
    Rings.await(cluster, nodes, 2);
    if (ofAJoin) {
      assertThat(Client.ask(mover.port, "drain")).isEqualTo("OK");
      awaitDetached(mover);
    }
    Server victim = ofAJoin == killsGiver ? peer : mover;
    try (Directory directory = new Directory(cluster, Await.PATIENCE);
        Client router = new Client(routerPort);
        Client moving = new Client(mover.port)) {
      Await.until("no hand-over is under way", () -> directory.read().handOvers().isEmpty());
      List<String> planted = plantTrees(router);
      moving.ask(ofAJoin ? "zkensemble rejoin" : "drain");
      for (Stage next : EnumSet.range(Stage.TURN_TAKEN, stage)) {
        Await.until(
            this + " has reached " + next, () -> hasReached(next, directory.read(), mover, moving));
      }
      victim.restart();
      assertThat(planted)
          .allSatisfy(
              tree ->
                  assertThat(count(router, tree))
                      .matches("COUNT=" + ELEMENTS + "|NOT_FOUND|SERVER_ERROR .*"));
    }
    if (!ofAJoin && victim != mover) {
      awaitDetached(mover);
      Client.ask(mover.port, "zkensemble rejoin");
    }
  }

  private boolean hasReached(Stage next, ClusterState state, Server mover, Client moving) {
    boolean ringChanged = state.ring().members().contains(mover.name()) == ofAJoin;
    boolean underWay = !state.handOvers().isEmpty();
    return switch (next) {
      case TURN_TAKEN -> underWay || ringChanged;
      case RING_CHANGED -> ringChanged;
      case STREAMING ->
          !underWay
              || (moving.stat("handover_items_left") > 0 && moving.stat("handover_bytes") > 0);
      case STREAM_ENDED -> moving.stat("handover_items_left") == 0;
    };
  }

  static void awaitDetached(Server node) {
    Await.until(
        node.name() + " is drained",
        () -> Client.ask(node.port, "stats handover").contains("detached"));
  }

  private static List<String> plantTrees(Client router) {
    List<String> trees = IntStream.range(0, TREES).mapToObj(i -> "tree:" + i).toList();
    for (String tree : trees) {
      for (int bkey = 0; bkey < ELEMENTS; bkey++) {
        router.ask(
            "bop upsert %s %d %d create 0 0 0|%s".formatted(tree, bkey, ELEMENT.length(), ELEMENT));
      }
    }
    List<String> whole =
        trees.stream().filter(tree -> count(router, tree).equals("COUNT=" + ELEMENTS)).toList();
    assertThat(whole).isNotEmpty();
    return whole;
  }

  private static String count(Client router, String tree) {
    return router.ask("bop count " + tree + " 0.." + ELEMENTS);
  }
}
