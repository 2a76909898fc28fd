package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.ClusterException;
import dev.virga.cluster.znode.Directory;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.ProcessCluster;
import dev.virga.system.rig.ProcessCluster.Server;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Timeouts;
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
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Clients on two routers, and flushes, make a {@link History} during changes and faults. */
final class Chaos implements AutoCloseable {
  private static final int CLIENTS = 4;
  private static final int NODES = 4;
  private static final List<String> KEYS = Rings.keys(400);
  private static final Duration SESSION_TIMEOUT = Duration.ofSeconds(2);
  private static final String FLAGS = "--zk-timeout 2s";
  private static final String SLOW_HAND_OVERS = " --handover-rate 2";
  private static final Executor OWN_THREAD = work -> new Thread(work).start();

  /** What operators do. None of it may cost a hit. Each ends with all nodes in the ring. */
  enum Change {
    DRAIN_ALL_AT_ONCE,
    STOP_TWO_WHILE_ONE_DRAINS,
    JOIN_BEFORE_A_DELAYED_FLUSH
  }

  /** Each ends with the cluster on its way to being whole, which the next does not wait for. */
  enum Fault {
    KILL_AND_RESTART,
    KILL_AMID_DRAINS,
    KILL_UNTIL_EXPELLED,
    PAUSE_NODE_BRIEFLY,
    PAUSE_NODE_UNTIL_EXPELLED,
    EXPIRE_NODE_SESSION,
    PAUSE_ROUTER_OVER_A_JOIN,
    CUT_ROUTER_OFF_OVER_A_JOIN,
    RESTART_ZOOKEEPER_SERVER,
    INTERRUPT_A_HAND_OVER
  }

  /** Those in which no more than one server fails. */
  static final List<Fault> SINGLE_FAULTS =
      List.of(
          Fault.KILL_AND_RESTART,
          Fault.KILL_UNTIL_EXPELLED,
          Fault.PAUSE_NODE_BRIEFLY,
          Fault.PAUSE_NODE_UNTIL_EXPELLED,
          Fault.EXPIRE_NODE_SESSION,
          Fault.RESTART_ZOOKEEPER_SERVER);

  final Recorder recorder = new Recorder();
  final History history = recorder.history;
  final Flusher flusher = new Flusher(recorder);
  final LongAdder operations = new LongAdder();
  final Map<Fault, Integer> injected = new EnumMap<>(Fault.class);

  private final Random random;
  private final ProcessCluster cluster;
  private final List<Server> nodes = new ArrayList<>();
  private final List<Server> routers = new ArrayList<>();
  private final Map<Server, FaultProxy> zooKeeperLinks = new HashMap<>();
  private final List<CompletableFuture<Void>> clients = new ArrayList<>();
  private List<Interruption> interruptions = Interruption.all();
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
    Rings.await(cluster.config, NODES, 2);
    for (int i = 0; i < CLIENTS; i++) {
      keepDoing(routers.get(i % 2), this::request);
    }
    keepDoing(
        routers.get(0), (client, own) -> flusher.flushAPrefixNow(client, cluster.config, own));
    keepDoing(routers.get(1), (client, own) -> flusher.flushAPrefixLater(client));
    awaitTraffic();
  }

  void keepOneReplica() {
    interruptions = Interruption.withReplicas();
    admin("replicas 1 --yes").ok();
    awaitSafety();
  }

  void awaitSafety() {
    Rings.await(cluster.config, NODES, 2);
    await("it is safe to lose a node")
        .until(() -> admin("status --json").json().at("/replication/safeToLoseANode").asBoolean());
  }

  List<Integer> routerPorts() {
    return routers.stream().map(router -> router.port).toList();
  }

  /** Makes every kind of change once, in a random order, amid commands that change no item. */
  void changeRound() {
    for (Change change : shuffled(List.of(Change.values()))) {
      List<Server> order = shuffled(nodes);
      Rings.await(cluster.config, NODES, 2);
      CompletableFuture<?> chores = inBackground(this::doChores);
      switch (change) {
        case DRAIN_ALL_AT_ONCE -> drainAllAtOnce();
        case STOP_TWO_WHILE_ONE_DRAINS -> stopTwoWhileOneDrains(order);
        case JOIN_BEFORE_A_DELAYED_FLUSH -> joinBeforeADelayedFlush(order.get(0));
      }
      Timeouts.join(chores);
      awaitTraffic();
    }
  }

  /** Injects every kind of fault once, in a random order. */
  void injectRound() {
    shuffled(List.of(Fault.values())).forEach(this::inject);
  }

  void inject(Fault fault) {
    Server node = nodes.get(random.nextInt(NODES)).ready();
    Server router = routers.get(random.nextInt(2));
    switch (fault) {
      case KILL_AMID_DRAINS -> killAmidDrains(node);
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
      case INTERRUPT_A_HAND_OVER -> inject(interruptions.get(random.nextInt(interruptions.size())));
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
    clients.forEach(Timeouts::join);
  }

  @Override
  public void close() throws IOException {
    stopped = true;
    cluster.close();
  }

  private void drainAllAtOnce() {
    List<Integer> statuses = onEach(nodes, node -> admin("drain " + node.name()).status());
    assertThat(statuses).containsExactlyInAnyOrder(0, 0, 0, 1);
    List<Server> drained =
        nodes.stream().filter(node -> statuses.get(nodes.indexOf(node)) == 0).toList();
    onEach(drained, node -> admin("rejoin " + node.name()).ok());
  }

  private void stopTwoWhileOneDrains(List<Server> order) {
    List<Server> stopping = order.subList(0, 2);
    String draining = order.get(2).name();
    CompletableFuture<?> drain = inBackground(() -> admin("drain " + draining).ok());
    stopping.get(0).process().signal("TERM");
    admin("stop --yes " + stopping.get(1).name()).ok();
    for (Server node : stopping) {
      assertThat(node.process().awaitExit()).isZero();
      node.launch();
    }
    Timeouts.join(drain);
    admin("rejoin " + draining).ok();
    stopping.forEach(Server::ready);
  }

  private void joinBeforeADelayedFlush(Server node) {
    admin("drain " + node.name()).ok();
    Rings.await(cluster.config, NODES - 1, 2);
    try (Client router = new Client(routers.get(0).port)) {
      flusher.flushAllLater(router, KEYS, () -> admin("rejoin " + node.name()).ok());
    }
  }

  private void killAmidDrains(Server victim) {
    Rings.await(cluster.config, NODES, 2);
    List<Server> draining =
        shuffled(nodes).stream().filter(node -> node != victim).limit(2).toList();
    draining.forEach(node -> assertThat(Client.ask(node.port, "drain")).isEqualTo("OK"));
    victim.restart();
    draining.forEach(Interruption::awaitDetached);
    onEach(draining, node -> admin("rejoin " + node.name()).ok());
  }

  /** They may fail for a node that is away. */
  private void doChores() {
    Stream.of("status", "scrub", "config set handover_rate 2", "prefixes", "check")
        .forEach(this::admin);
  }

  private Admin admin(String arguments) {
    return Admin.run(cluster.config, arguments);
  }

  <T> List<T> shuffled(List<T> items) {
    List<T> copy = new ArrayList<>(items);
    Collections.shuffle(copy, random);
    return copy;
  }

  private static <T> List<T> onEach(List<Server> servers, Function<Server, T> work) {
    return servers.stream()
        .map(server -> CompletableFuture.supplyAsync(() -> work.apply(server), OWN_THREAD))
        .toList()
        .stream()
        .map(Timeouts::join)
        .toList();
  }

  private static CompletableFuture<Void> inBackground(Runnable work) {
    return CompletableFuture.runAsync(work, OWN_THREAD);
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
    try (Directory directory = new Directory(cluster.config, Timeouts.PATIENCE)) {
      await(node.name() + " is out of the ring")
          .until(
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
    await("the clients have made progress")
        .until(
            () ->
                operations.sum() >= enough || clients.stream().anyMatch(CompletableFuture::isDone));
  }

  private void keepDoing(Server router, BiConsumer<Client, Random> step) {
    Random own = new Random(random.nextLong());
    clients.add(
        inBackground(
            () -> {
              try (Client client = new Client(router.port)) {
                while (!stopped) {
                  step.accept(client, own);
                }
              }
            }));
  }

  private void request(Client client, Random own) {
    String key = KEYS.get(own.nextInt(KEYS.size()));
    int choice = own.nextInt(10);
    if (choice < 4) {
      recorder.write(client, key, choice == 0);
    } else {
      recorder.read(
          client,
          choice < 9 ? List.of(key) : own.ints(8, 0, KEYS.size()).mapToObj(KEYS::get).toList());
    }
    operations.increment();
    LockSupport.parkNanos(500_000);
  }
}
