package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.ClusterException;
import dev.virga.cluster.Directory;
import dev.virga.dist.ProcessCluster.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;

/** Clients on two routers record a {@link History} while faults are injected, one after another. */
final class Chaos implements AutoCloseable {
  private static final int CLIENTS = 4;
  private static final int NODES = 4;
  private static final List<String> KEYS = Rings.keys(400);
  private static final Duration SESSION_TIMEOUT = Duration.ofSeconds(2);
  private static final String FLAGS = "--zk-timeout 2s";
  private static final String SLOW_HAND_OVERS = " --handover-rate 2";

  /** Each ends with the cluster on its way to being whole, which the next does not wait for. */
  enum Fault {
    LEAVE_AND_JOIN,
    KILL_AND_RESTART,
    KILL_UNTIL_EXPELLED,
    PAUSE_NODE_BRIEFLY,
    PAUSE_NODE_UNTIL_EXPELLED,
    EXPIRE_NODE_SESSION,
    PAUSE_ROUTER_OVER_A_JOIN,
    CUT_ROUTER_OFF_OVER_A_JOIN,
    RESTART_ZOOKEEPER_SERVER,
    INTERRUPT_A_HAND_OVER
  }

  final History history = new History();
  final LongAdder operations = new LongAdder();
  final Map<Fault, Integer> injected = new EnumMap<>(Fault.class);

  private final Random random;
  private final ProcessCluster cluster;
  private final List<Server> nodes = new ArrayList<>();
  private final List<Server> routers = new ArrayList<>();
  private final Map<Server, FaultProxy> zooKeeperLinks = new HashMap<>();
  private final AtomicLong lastValue = new AtomicLong();
  private final List<CompletableFuture<Void>> clients = new ArrayList<>();
  private volatile boolean stopped;

  Chaos(long seed, Path scratch, String javaOptions) {
    random = new Random(seed);
    cluster = new ProcessCluster(scratch, javaOptions);
  }

  void start() {
    cluster.zooKeepers.forEach(Server::ready);
    for (int i = 0; i < NODES + 2; i++) {
      FaultProxy link = cluster.zooKeeperProxy();
      Server server =
          i < NODES
              ? cluster.launchNode(link.address(), FLAGS + SLOW_HAND_OVERS)
              : cluster.launchRouter(link.address(), FLAGS);
      (i < NODES ? nodes : routers).add(server);
      zooKeeperLinks.put(server, link);
    }
    zooKeeperLinks.keySet().forEach(Server::ready);
    for (int i = 0; i < CLIENTS; i++) {
      int port = routers.get(i % 2).port;
      Random own = new Random(random.nextLong());
      clients.add(
          CompletableFuture.runAsync(() -> runClient(port, own), work -> new Thread(work).start()));
    }
    awaitTraffic();
  }

  /** Injects every kind of fault once, in a random order. */
  void injectRound() {
    List<Fault> faults = new ArrayList<>(List.of(Fault.values()));
    Collections.shuffle(faults, random);
    faults.forEach(this::inject);
  }

  void inject(Fault fault) {
    Server node = nodes.get(random.nextInt(NODES)).ready();
    Server router = routers.get(random.nextInt(2));
    switch (fault) {
      case LEAVE_AND_JOIN -> leaveAndJoin(node);
      case KILL_AND_RESTART -> node.restart();
      case KILL_UNTIL_EXPELLED -> outOfRing(node, node.process()::kill, node::launch);
      case PAUSE_NODE_BRIEFLY -> {
        node.process().signal("STOP");
        Uninterruptibles.sleepUninterruptibly(
            SESSION_TIMEOUT.multipliedBy(random.nextInt(12)).dividedBy(10));
        node.process().signal("CONT");
      }
      case PAUSE_NODE_UNTIL_EXPELLED ->
          outOfRing(node, () -> node.process().signal("STOP"), () -> node.process().signal("CONT"));
      case EXPIRE_NODE_SESSION ->
          outOfRing(node, zooKeeperLinks.get(node)::stall, zooKeeperLinks.get(node)::heal);
      case PAUSE_ROUTER_OVER_A_JOIN ->
          overAJoin(
              node, () -> router.process().signal("STOP"), () -> router.process().signal("CONT"));
      case CUT_ROUTER_OFF_OVER_A_JOIN ->
          overAJoin(node, zooKeeperLinks.get(router)::cut, zooKeeperLinks.get(router)::heal);
      case RESTART_ZOOKEEPER_SERVER -> cluster.zooKeepers.get(random.nextInt(3)).restart();
      case INTERRUPT_A_HAND_OVER ->
          inject(Interruption.all().get(random.nextInt(Interruption.all().size())));
    }
    injected.merge(fault, 1, Integer::sum);
    awaitTraffic();
  }

  void inject(Interruption interruption) {
    int mover = random.nextInt(NODES);
    nodes.forEach(Server::ready);
    interruption.run(
        cluster.config,
        NODES,
        nodes.get(mover),
        nodes.get((mover + 1 + random.nextInt(NODES - 1)) % NODES),
        routers.get(0).port);
    awaitTraffic();
  }

  /** Ends the history. */
  void stopClients() {
    stopped = true;
    clients.forEach(Await::result);
  }

  @Override
  public void close() throws IOException {
    stopped = true;
    cluster.close();
  }

  private void leaveAndJoin(Server node) {
    outOfRing(node, () -> leave(node), node::launch);
  }

  /** The router misses a ring change, and so sends keys to nodes that have given them up. */
  private void overAJoin(Server node, Runnable begin, Runnable end) {
    leave(node);
    awaitTraffic();
    begin.run();
    node.restart();
    awaitTraffic();
    end.run();
  }

  private static void leave(Server node) {
    node.process().signal("TERM");
    node.process().awaitExit();
  }

  private void outOfRing(Server node, Runnable begin, Runnable end) {
    begin.run();
    try (Directory directory = new Directory(cluster.config, Await.PATIENCE)) {
      Await.until(
          node.name() + " is out of the ring",
          () -> {
            try {
              return !directory.read().ring().members().contains(node.name());
            } catch (ClusterException duringAnElection) {
              return false;
            }
          });
    }
    awaitTraffic();
    end.run();
  }

  /** Enough for most keys to have been written again. */
  private void awaitTraffic() {
    long enough = operations.sum() + 4L * KEYS.size();
    Await.until(
        "the clients have made progress",
        () -> operations.sum() >= enough || clients.stream().anyMatch(CompletableFuture::isDone));
  }

  private void runClient(int port, Random own) {
    try (Client client = new Client(port)) {
      while (!stopped) {
        String key = KEYS.get(own.nextInt(KEYS.size()));
        int choice = own.nextInt(10);
        if (choice < 4) {
          write(client, key, choice == 0);
        } else {
          read(
              client,
              choice < 9 ? List.of(key) : own.ints(8, 0, KEYS.size()).mapToObj(KEYS::get).toList());
        }
        operations.increment();
        LockSupport.parkNanos(500_000);
      }
    }
  }

  private void write(Client client, String key, boolean delete) {
    long value = lastValue.incrementAndGet();
    long start = System.nanoTime();
    String reply = delete ? client.ask("delete " + key) : client.set(key, Long.toString(value));
    assertThat(reply).matches("STORED|DELETED|NOT_FOUND|SERVER_ERROR .*");
    history.add(
        new History.Write(
            key,
            value,
            start,
            reply.startsWith("SERVER_ERROR") ? History.NEVER : System.nanoTime()));
  }

  private void read(Client client, List<String> keys) {
    long start = System.nanoTime();
    List<String> lines = Splitter.on('|').splitToList(client.ask("get " + String.join(" ", keys)));
    long end = System.nanoTime();
    for (int i = 0; lines.get(i).startsWith("VALUE "); i += 2) {
      history.add(
          new History.Read(
              lines.get(i).split(" ", 3)[1].intern(),
              Long.parseLong(lines.get(i + 1)),
              start,
              end));
    }
  }
}
