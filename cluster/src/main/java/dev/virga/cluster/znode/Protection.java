package dev.virga.cluster.znode;

import dev.virga.cluster.ClusterException;
import dev.virga.cluster.Passwords;
import dev.virga.cluster.znode.ClusterState.Znode;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.curator.utils.ZKPaths;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;
import org.apache.zookeeper.data.ACL;
import org.apache.zookeeper.data.Stat;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the ACLs of a service's persistent znodes in step with the passwords of its servers, by the
 * rule in {@link Roll}.
 *
 * <p>A server's ephemeral znodes have its own passwords as their ACL, in every release. That is how
 * the others learn which it has, and no hash is published to strangers.
 */
public final class Protection {
  private static final Logger log = LoggerFactory.getLogger(Protection.class);

  private static final long CHECK_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** For this long, a server that closed the service all by itself takes that back if it stops. */
  private static final long TRIAL_NANOS = TimeUnit.MINUTES.toNanos(10);

  private record Server(String name, Holders holders) {}

  private final Znodes znodes;
  private final Passwords passwords;
  private final Mirror mirror;

  /** By session. */
  private Map<Long, Server> servers = Map.of();

  /** Since a server last came. One of these that is open was opened on purpose, and stays so. */
  private final Set<String> seenClosed = new HashSet<>();

  private long adjustedInSession;
  private long changedAtNanos;
  private long checkedAtNanos;
  private boolean arrived;
  private List<String> reportedDissenters = List.of();
  private boolean reportedRefusal;

  /** As last seen, so that znodes that ZooKeeper has lost come back as they were. */
  private volatile boolean wasOpen;

  private volatile @Nullable Long closedAloneAtNanos;
  private volatile Predicate<ClusterException> refusalTaker = refusal -> false;

  Protection(Znodes znodes, Passwords passwords, Mirror mirror) {
    this.mirror = mirror;
    this.znodes = znodes;
    this.passwords = passwords;
  }

  /** For an ephemeral znode. */
  List<ACL> aclOfOwn(String path) {
    return aclOf(path, passwords.isEmpty() ? Holders.ANYONE : Holders.WRITER);
  }

  /** For a new persistent znode: as the service's others, or closed if the service is new. */
  List<ACL> aclOfShared(ZooKeeper handle, String path)
      throws KeeperException, InterruptedException {
    Holders present = passwords.isEmpty() ? null : holdersOf(handle, znodes.cacheList());
    if (present == null || present.areHidden()) {
      return wasOpen ? aclOf(path, Holders.ANYONE) : aclOfOwn(path);
    }
    return aclOf(path, present);
  }

  /** Whether this server has yet to bring its passwords in, for which it must see all others. */
  boolean isNewTo(ZooKeeper handle, ClusterState state) {
    return !passwords.isEmpty()
        && adjustedInSession != handle.getSessionId()
        && Stream.of(state.nodes(), state.routers())
            .flatMap(records -> records.values().stream())
            .anyMatch(record -> record.session() == handle.getSessionId());
  }

  /** Takes the next step, if the state is complete. Only from the membership's thread. */
  public void follow(ZooKeeper handle, ClusterState state)
      throws KeeperException, InterruptedException {
    if (passwords.isEmpty() || !state.complete()) {
      return;
    }
    long now = System.nanoTime();
    if (!noteServers(handle, state) && now - checkedAtNanos < CHECK_NANOS) {
      return;
    }
    checkedAtNanos = now;
    Server self = servers.get(handle.getSessionId());
    if (self == null) {
      return;
    }
    reportedRefusal = false;
    adjust(handle, self.holders().passwords());
    adjustedInSession = handle.getSessionId();
  }

  /** Takes the protection off, and tells whether there was any. */
  boolean open(ZooKeeper handle) throws KeeperException, InterruptedException {
    boolean changed = false;
    for (String path : znodes.persistent()) {
      Holders holders = holdersOf(handle, path);
      if (holders != null && !holders.isAnyone()) {
        handle.setACL(path, aclOf(path, Holders.ANYONE), -1);
        changed = true;
      }
    }
    return changed;
  }

  /** So that stopping a server whose password was mistyped is all that it takes. */
  void undoIfOnTrial(ZooKeeper handle) throws KeeperException, InterruptedException {
    Long closedAt = closedAloneAtNanos;
    if (closedAt != null && System.nanoTime() - closedAt < TRIAL_NANOS && open(handle)) {
      log.warn(
          "Left the znodes of {} open, as this server found them: no other has shown its password",
          znodes.service());
    }
  }

  /** The taker tells whether it has passed the refusal on; if not, it is logged. */
  public void onRefusal(Predicate<ClusterException> taker) {
    refusalTaker = taker;
  }

  /** Hears that ZooKeeper denied a change. Only from the membership's thread. */
  public void refused() {
    if (!reportedRefusal && !refusalTaker.test(refusal())) {
      log.error(refusal().getMessage());
    }
    reportedRefusal = true;
  }

  ClusterException refusal() {
    return new ClusterException(
        "ZooKeeper refuses access to the service "
            + znodes.service()
            + (passwords.isEmpty()
                ? " without a password; give the one that its servers have"
                : " with this password; give the one that its servers have")
            + " in --zk-auth-file or VIRGA_ZK_AUTH. To change it, give the old and the new one, each on"
            + " a line; if it is lost, see 'virga admin zk-auth --help'",
        null);
  }

  /** Null if there is no such znode. */
  static @Nullable Holders holdersOf(ZooKeeper handle, String path)
      throws KeeperException, InterruptedException {
    return holdersOf(handle, path, new Stat());
  }

  private static @Nullable Holders holdersOf(ZooKeeper handle, String path, Stat stat)
      throws KeeperException, InterruptedException {
    try {
      return Holders.of(handle.getACL(path, stat));
    } catch (KeeperException.NoNodeException e) {
      return null;
    }
  }

  private void adjust(ZooKeeper handle, Holders own) throws KeeperException, InterruptedException {
    Roll roll = roll(handle, own);
    if (!roll.others().isEmpty()) {
      closedAloneAtNanos = null;
    }
    boolean closedNow = false;
    for (String path : znodes.persistent()) {
      Stat stat = new Stat();
      Holders now = holdersOf(handle, path, stat);
      if (now == null) {
        continue;
      }
      Holders next = now.isAnyone() && seenClosed.contains(path) ? now : roll.next(now);
      if (!next.equals(now)) {
        handle.setACL(path, aclOf(path, next), stat.getAversion());
      }
      if (!next.isAnyone()) {
        seenClosed.add(path);
      }
      if (path.equals(znodes.cacheList())) {
        wasOpen = next.isAnyone();
        closedNow = now.isAnyone() && !wasOpen;
      }
    }
    if (closedNow) {
      confirmClosing(handle, own);
    }
    reportDissenters(wasOpen ? roll.dissenters() : List.of());
  }

  /** ACLs cannot be set in a transaction, so a server may have registered meanwhile. */
  private void confirmClosing(ZooKeeper handle, Holders own)
      throws KeeperException, InterruptedException {
    noteServers(handle, mirror.readAll(handle));
    Roll roll = roll(handle, own);
    if (roll.dissenters().isEmpty()) {
      log.info("The znodes of {} are now protected", znodes.service());
      closedAloneAtNanos = roll.others().isEmpty() ? System.nanoTime() : null;
    } else {
      open(handle);
    }
  }

  private void reportDissenters(List<String> dissenters) {
    if (!dissenters.isEmpty() && !dissenters.equals(reportedDissenters)) {
      log.warn(
          "The znodes of {} stay open until all its servers have the same password in --zk-auth-file. These have none, or another than this one: {}",
          znodes.service(),
          dissenters.toString().replaceAll("\\p{Cntrl}", "?"));
    }
    reportedDissenters = dissenters;
  }

  private Roll roll(ZooKeeper handle, Holders own) {
    Map<String, Holders> others = new HashMap<>();
    servers.forEach(
        (session, server) -> {
          if (session != handle.getSessionId()) {
            others.put(server.name(), server.holders());
          }
        });
    return new Roll(own, others, Duration.ofNanos(System.nanoTime() - changedAtNanos), arrived);
  }

  /** Tells whether any has come or gone. */
  private boolean noteServers(ZooKeeper handle, ClusterState state)
      throws KeeperException, InterruptedException {
    Map<Long, String> paths = new HashMap<>();
    addSessions(paths, znodes.nodes(), state.nodes());
    addSessions(paths, znodes.routers(), state.routers());
    addSessions(paths, znodes.cacheList(), state.cacheList());
    addSessions(paths, znodes.handOvers(), state.handOvers());
    if (paths.keySet().equals(servers.keySet())) {
      return false;
    }
    Map<Long, Server> present = new HashMap<>();
    for (Map.Entry<Long, String> znode : paths.entrySet()) {
      Server known = servers.get(znode.getKey());
      present.put(
          znode.getKey(), known != null ? known : readServer(handle, znode.getValue(), state));
    }
    if (!servers.keySet().containsAll(present.keySet())) {
      seenClosed.clear();
    }
    arrived = !servers.containsKey(handle.getSessionId());
    servers = present;
    changedAtNanos = System.nanoTime();
    return true;
  }

  /** Fails if the znode has just gone, and then the step is taken again. */
  private Server readServer(ZooKeeper handle, String path, ClusterState state)
      throws KeeperException, InterruptedException {
    // A node that is about to join has no znode yet but the lock.
    String name =
        path.startsWith(znodes.handOvers()) ? state.lockHolder() : ZKPaths.getNodeFromPath(path);
    return new Server(name, Holders.of(handle.getACL(path, new Stat())));
  }

  private static void addSessions(
      Map<Long, String> paths, String parent, Map<String, Znode> children) {
    children.forEach(
        (name, znode) -> {
          if (znode.session() != 0) {
            paths.putIfAbsent(znode.session(), parent + "/" + name);
          }
        });
  }

  /** ARCUS clients add themselves to the client list, and other services to the shared parents. */
  private List<ACL> aclOf(String path, Holders holders) {
    return holders.toAcl(!znodes.isForMembersOnly(path));
  }
}
