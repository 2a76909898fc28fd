package dev.virga.cluster.membership;

import com.google.common.io.MoreFiles;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.membership.MeteredZooKeeper.Traffic;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Prints what membership costs ZooKeeper, for bench/membership. */
final class MembershipCosts {
  private MembershipCosts() {}

  public static void main(String[] args) throws Exception {
    int nodes = Integer.parseInt(args[0]);
    int routers = Integer.parseInt(args[1]);
    Path data = Files.createTempDirectory("virga-membership");
    System.out.printf(
        "%d nodes, %d routers%n%-10s %10s %14s %14s %8s %11s%n",
        nodes, routers, "", "requests", "bytes", "largest reply", "ring ms", "settled ms");
    try (MeteredZooKeeper zooKeeper = new MeteredZooKeeper(data);
        Swarm swarm = new Swarm(new ClusterConfig(zooKeeper.address(), "bench"))) {
      measure(
          "start",
          zooKeeper,
          swarm,
          () -> {
            IntStream.range(0, nodes).forEach(swarm::startNode);
            IntStream.range(0, routers).forEach(router -> swarm.startRouter());
          });
      Thread.sleep(1000);
      zooKeeper.takeTraffic();
      Thread.sleep(2000);
      System.out.println(rowOf("rest, 2 s", zooKeeper.takeTraffic()));
      measure("join", zooKeeper, swarm, () -> swarm.startNode(nodes));
      measure("leave", zooKeeper, swarm, () -> swarm.stopNode(nodes));
      measure("crash", zooKeeper, swarm, () -> swarm.crashNode(nodes - 1));
    } finally {
      MoreFiles.deleteRecursively(data);
    }
  }

  /** The times run from the start of the change, and so include connecting and taking the lock. */
  private static void measure(
      String name, MeteredZooKeeper zooKeeper, Swarm swarm, Runnable change) {
    int before = swarm.nodes.size();
    long start = System.nanoTime();
    CompletableFuture<Void> changed =
        CompletableFuture.runAsync(change, task -> new Thread(task).start());
    Swarm.await(() -> changed.isDone() || swarm.nodes.size() < before);
    swarm.awaitRing();
    long ringMillis = (System.nanoTime() - start) / 1_000_000;
    changed.join();
    swarm.awaitRest();
    long settledMillis = (System.nanoTime() - start) / 1_000_000;
    System.out.printf(
        "%s %,8d %,11d%n",
        rowOf(name, zooKeeper.takeTrafficOnceQuiet()), ringMillis, settledMillis);
  }

  private static String rowOf(String name, Traffic traffic) {
    return "%-10s %,10d %,14d %,14d"
        .formatted(name, traffic.requests(), traffic.bytes(), traffic.largestReply());
  }
}
