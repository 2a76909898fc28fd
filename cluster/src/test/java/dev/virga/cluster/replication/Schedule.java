package dev.virga.cluster.replication;

import dev.virga.cluster.replication.World.Flaw;
import dev.virga.cluster.ring.Arcs;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** One run: a cluster in sync, then requests, deliveries, steps and faults in a seeded order. */
final class Schedule {
  private enum Fault {
    BROKEN_STREAM,
    CUT_LINK,
    CUT_FROM_ZOOKEEPER,
    LOST_ZOOKEEPER_REPLY,
    PAUSE,
    CRASH,
    EXPIRY,
    FALSE_SUSPICION
  }

  private static final int EVENTS = 300;
  private static final int ROUNDS_TO_SYNC = 4;
  private static final int ROUNDS_TO_FAIL_OVER = 2;

  final World world;
  final History history;

  private final List<String> names;
  private final SimulatedZooKeeper zooKeeper;

  /** Of crashed processes. They outlive them for a while. */
  private final List<SimulatedSession> orphanedSessions = new ArrayList<>();

  private boolean isCalm = true;

  private Schedule(long seed, Flaw flaw) {
    world = new World(seed, flaw);
    history = new History(world);
    names =
        IntStream.rangeClosed(1, 3 + world.below(3)).mapToObj(n -> "10.0.0." + n + ":1").toList();
    int replicas = 1 + world.below(2);
    world.note(names.size() + " nodes, " + replicas + " replicas");
    zooKeeper = new SimulatedZooKeeper(replicas, this::beforeExpulsion);
  }

  static Schedule run(long seed, Flaw flaw) {
    Schedule schedule = new Schedule(seed, flaw);
    schedule.begin();
    schedule.disturb();
    schedule.end();
    return schedule;
  }

  private void begin() {
    names.forEach(this::start);
    settle(ROUNDS_TO_SYNC);
    world.keys.forEach(key -> serversOf(key).forEach(node -> node.write(key)));
    deliverAll();
  }

  /** The rate of faults varies, since some cases need a pile of them and others a full repair. */
  private void disturb() {
    isCalm = false;
    int eventsPerFault = 10 << world.below(3);
    for (int event = 0; event < EVENTS && history.violations.isEmpty(); event++) {
      if (world.oneIn(eventsPerFault)) {
        inject(world.anyOf(List.of(Fault.values())), anyNode());
      } else if (world.oneIn(15)) {
        recover(anyNode());
      } else if (world.oneIn(4)) {
        reconcile(anyNode());
      } else {
        traffic();
      }
    }
    isCalm = true;
  }

  /** Lets the failovers finish that are under way, so that they are checked too. */
  private void end() {
    world.note("all is mended");
    world.mendLinks();
    orphanedSessions.forEach(SimulatedSession::expire);
    world.nodes.values().forEach(Schedule::mend);
    settle(ROUNDS_TO_FAIL_OVER);
    world.keys.forEach(key -> serversOf(key).forEach(node -> node.read(key)));
  }

  private void traffic() {
    if (world.oneIn(3)) {
      world.keys.stream().filter(key -> world.oneIn(3)).forEach(this::request);
      return;
    }
    List<SimulatedFeed> busy = world.connections.stream().filter(SimulatedFeed::isBusy).toList();
    for (int hops = world.below(4); hops >= 0 && !busy.isEmpty(); hops--) {
      SimulatedFeed feed = world.anyOf(busy);
      if (world.connections.contains(feed)) {
        feed.advance();
      }
    }
  }

  /** A client's ring may be of any age, so whoever would serve the key may be asked. */
  private void request(long key) {
    for (SimulatedNode node : serversOf(key)) {
      if (world.oneIn(2)) {
        node.write(key);
      } else {
        node.read(key);
      }
    }
  }

  private void reconcile(SimulatedNode node) {
    if (node.runs()) {
      Arcs before = node.served;
      node.membership.step(world.oneIn(8));
      if (!before.covers(node.served) && world.oneIn(6)) {
        strikeBeforeRepair(node);
      }
      if (world.oneIn(3)) {
        node.membership.read();
      }
    }
  }

  /** Other backups may still hold the last owner's copies, and chance alone rarely hits that. */
  private void strikeBeforeRepair(SimulatedNode heir) {
    world.keysIn(heir.served).forEach(heir::write);
    inject(Fault.CRASH, heir);
  }

  private void inject(Fault fault, SimulatedNode node) {
    SimulatedNode peer =
        world.nodes.get(world.anyOf(names.stream().filter(n -> !n.equals(node.name)).toList()));
    world.note(fault + " at " + node.name + ", with peer " + peer.name);
    switch (fault) {
      case BROKEN_STREAM ->
          node.all().stream().filter(feed -> feed.target == peer).forEach(SimulatedFeed::breakOff);
      case CUT_LINK -> world.cut(node.name, peer.name);
      case CUT_FROM_ZOOKEEPER -> node.session.isCutOff = true;
      case LOST_ZOOKEEPER_REPLY -> node.session.losesNextReply = true;
      case PAUSE -> node.isPaused = !node.isDead;
      case CRASH -> {
        node.isDead = true;
        node.isPaused = false;
        orphanedSessions.add(node.session);
      }
      case EXPIRY -> {
        node.session.isCutOff = true;
        node.session.expire();
      }
      case FALSE_SUSPICION -> peer.membership.suspects.add(node.name);
    }
  }

  private void recover(SimulatedNode node) {
    if (!orphanedSessions.isEmpty() && world.oneIn(3)) {
      world.note("a dead process's session expires");
      orphanedSessions.remove(0).expire();
    } else if (node.isDead) {
      start(node.name);
    } else {
      world.note(node.name + " runs and reaches ZooKeeper");
      mend(node);
    }
    if (world.oneIn(3)) {
      world.note("all links are mended");
      world.mendLinks();
    }
  }

  private static void mend(SimulatedNode node) {
    node.isPaused = false;
    node.session.isCutOff = false;
  }

  private void start(String name) {
    world.note(name + " starts");
    SimulatedSession session = new SimulatedSession(name, world, zooKeeper, this::meanwhile);
    world.nodes.put(name, new SimulatedNode(name, session, world, history));
  }

  private void meanwhile() {
    if (!isCalm && world.oneIn(2)) {
      traffic();
    }
  }

  private void settle(int rounds) {
    for (int round = 0; round < rounds; round++) {
      runningNodes().forEach(node -> node.membership.step(false));
      deliverAll();
    }
  }

  private void deliverAll() {
    for (SimulatedFeed feed : List.copyOf(world.connections)) {
      while (feed.isBusy() && world.connections.contains(feed)) {
        feed.advance();
      }
    }
  }

  private void beforeExpulsion(String name) {
    world.note(name + " is expelled");
    history.beforeExpulsion(name, zooKeeper.snapshot().replicas());
  }

  private SimulatedNode anyNode() {
    return world.nodes.get(world.anyOf(names));
  }

  private List<SimulatedNode> runningNodes() {
    return names.stream().map(world.nodes::get).filter(SimulatedNode::runs).toList();
  }

  private List<SimulatedNode> serversOf(long key) {
    return runningNodes().stream().filter(node -> node.served.contains(key)).toList();
  }
}
