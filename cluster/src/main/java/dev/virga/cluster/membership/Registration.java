package dev.virga.cluster.membership;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import dev.virga.cluster.znode.Znodes;
import dev.virga.cluster.znode.ZooKeeperClient;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.ZooKeeper;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's two ephemeral znodes: the one that ARCUS clients read, and its own record. */
final class Registration {
  private static final Logger log = LoggerFactory.getLogger(Registration.class);

  /** How the znodes stand to this process. */
  enum Standing {
    /** Both belong to the present session. */
    HELD,
    /** Both belong to an earlier session of ours that has not ended, so nobody saw us leave. */
    SURVIVED,
    /** Our record is there, but somebody has deleted the ARCUS znode. */
    REMOVED,
    /** Somebody else's: a predecessor's on this address, or else a rival's. */
    TAKEN,
    ABSENT
  }

  private final ZooKeeperClient client;
  private final String name;
  private final String child;

  /** A transaction can succeed without our hearing of it, so any of these may hold the znodes. */
  private final Set<Long> ownSessions = new HashSet<>();

  private boolean registeredBefore;
  private @Nullable String unloggedEvent;

  Registration(ZooKeeperClient client, String name, String hostname) {
    this.client = client;
    this.name = name;
    this.child = name + "-" + hostname;
  }

  boolean hasRegisteredBefore() {
    return registeredBefore;
  }

  Standing standing(ClusterState state, long session) {
    Znode record = state.nodes().get(name);
    Znode listed = state.cacheList().get(child);
    if (record == null || !ownSessions.contains(record.session())) {
      boolean others =
          record != null || (listed != null && !ownSessions.contains(listed.session()));
      return others ? Standing.TAKEN : Standing.ABSENT;
    }
    registeredBefore = true;
    if (listed == null) {
      return Standing.REMOVED;
    }
    if (record.session() != session) {
      return Standing.SURVIVED;
    }
    ownSessions.retainAll(Set.of(session));
    return Standing.HELD;
  }

  /**
   * Replaces whatever stands under this address in one transaction, so the ring does not flicker.
   */
  void register(ZooKeeper handle, ClusterState state, Fields record, long memoryBytes)
      throws KeeperException, InterruptedException {
    List<Op> steps = removalOf(name, state, client.znodes);
    steps.add(
        client.create(
            listedPath(), ((memoryBytes >> 20) + "MB").getBytes(UTF_8), CreateMode.EPHEMERAL));
    steps.add(client.create(recordPath(), record.toBytes(), CreateMode.EPHEMERAL));
    ownSessions.add(handle.getSessionId());
    unloggedEvent = registeredBefore ? "rejoin" : "join";
    handle.multi(steps);
  }

  /** In one transaction, so that nobody sees arcs released without the offer of their items. */
  void publish(ZooKeeper handle, Fields record, List<Offer> offers)
      throws KeeperException, InterruptedException {
    List<Op> steps = new ArrayList<>(List.of(Op.setData(recordPath(), record.toBytes(), -1)));
    offers.forEach(
        offer ->
            steps.add(
                client.create(pathOf(offer), offer.toFields().toBytes(), CreateMode.EPHEMERAL)));
    handle.multi(steps);
  }

  /** Fails if the peer's record is no longer as the state has it. */
  void publishRelyingOn(ZooKeeper handle, Fields record, String peer, ClusterState state)
      throws KeeperException, InterruptedException {
    handle.multi(
        List.of(
            Op.check(
                client.znodes.nodes() + "/" + peer,
                requireNonNull(state.nodes().get(peer)).version()),
            Op.setData(recordPath(), record.toBytes(), -1)));
  }

  /** Tells whether it was this call that deleted it. */
  boolean delete(ZooKeeper handle, Offer offer) throws KeeperException, InterruptedException {
    try {
      handle.delete(pathOf(offer), -1);
      return true;
    } catch (KeeperException.NoNodeException e) {
      return false;
    }
  }

  /** Leaves the ring, but keeps the record and so the claim. */
  void unlist(ZooKeeper handle) throws KeeperException, InterruptedException {
    handle.delete(listedPath(), -1);
  }

  void withdrawRecord(ZooKeeper handle) throws KeeperException, InterruptedException {
    handle.delete(recordPath(), -1);
  }

  /** Notes the last registration in ARCUS's log, once. To be put off while requests wait. */
  void writeLog(ZooKeeper handle) throws InterruptedException {
    if (unloggedEvent == null) {
      return;
    }
    String day = client.znodes.log() + "/" + LocalDate.now(ZoneId.systemDefault());
    byte[] event = unloggedEvent.getBytes(UTF_8);
    unloggedEvent = null;
    try {
      client.createParents(handle, List.of(day));
      handle.multi(
          List.of(client.create(day + "/" + child + "-", event, CreateMode.PERSISTENT_SEQUENTIAL)));
    } catch (KeeperException e) {
      log.debug("Could not log the join, which is optional: {}", e.toString());
    }
  }

  private String pathOf(Offer offer) {
    return client.znodes.handOvers() + "/" + offer.id();
  }

  private String listedPath() {
    return client.znodes.cacheList() + "/" + child;
  }

  private String recordPath() {
    return client.znodes.nodes() + "/" + name;
  }

  /** The steps that delete whatever stands under an address. The list can be added to. */
  static List<Op> removalOf(String name, ClusterState state, Znodes znodes) {
    List<Op> steps = new ArrayList<>();
    state
        .cacheList()
        .forEach(
            (child, znode) -> {
              if (name.equals(Znodes.ringName(child))) {
                steps.add(Op.delete(znodes.cacheList() + "/" + child, znode.version()));
              }
            });
    Znode record = state.nodes().get(name);
    if (record != null) {
      steps.add(Op.delete(znodes.node(name), record.version()));
    }
    return steps;
  }
}
