package dev.virga.cluster.znode;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ConnectString;
import dev.virga.cluster.Passwords;
import dev.virga.cluster.znode.ClusterState.Znode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.curator.ensemble.fixed.FixedEnsembleProvider;
import org.apache.curator.framework.AuthInfo;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryNTimes;
import org.apache.curator.utils.ZKPaths;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.OpResult;
import org.apache.zookeeper.ZooKeeper;
import org.apache.zookeeper.client.ZKClientConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A connection to ZooKeeper for one service. Curator keeps it up, and starts a new session when one
 * ends. Nothing is retried here: callers read the state afresh, and decide again.
 */
public final class ZooKeeperClient implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(ZooKeeperClient.class);

  public final Znodes znodes;
  public final Protection protection;

  private final CuratorFramework curator;
  private final ZKClientConfig clientConfig;
  private final FixedEnsembleProvider ensemble;
  private final Duration askedTimeout;
  private final AtomicReference<List<String>> lastPaths = new AtomicReference<>(List.of());

  public ZooKeeperClient(ClusterConfig config, Runnable onConnectionChange) {
    ConnectString address = ConnectString.parse(config.ensemble());
    Passwords passwords = Passwords.parse(config.digest());
    znodes = new Znodes(address.root(), config.service());
    protection = new Protection(znodes, passwords);
    askedTimeout = config.sessionTimeout();
    ensemble = new FixedEnsembleProvider(address.hosts(), true);
    int timeoutMillis = (int) config.sessionTimeout().toMillis();
    clientConfig =
        config.tls() == null ? new ZKClientConfig() : new SecureClientConfig(config.tls());
    // Without this the client looks up its server's name, for SASL, on every connect.
    clientConfig.setProperty(ZKClientConfig.ENABLE_CLIENT_SASL_KEY, "false");
    curator =
        CuratorFrameworkFactory.builder()
            .ensembleProvider(ensemble)
            .ensembleTracker(false) // Or ZooKeeper's own config could replace the operator's list.
            .sessionTimeoutMs(timeoutMillis)
            .connectionTimeoutMs(timeoutMillis)
            .retryPolicy(new RetryNTimes(0, 0))
            .zkClientConfig(clientConfig)
            .authorization(
                passwords.digests().stream()
                    .map(digest -> new AuthInfo("digest", digest.getBytes(UTF_8)))
                    .toList())
            .runSafeService(Runnable::run) // The default one's thread would outlive close().
            .build();
    curator.getConnectionStateListenable().addListener((unused, state) -> onConnectionChange.run());
    curator.start();
  }

  public boolean isConnected() {
    return curator.getZookeeperClient().isConnected();
  }

  public boolean awaitConnection(Duration patience) throws InterruptedException {
    return curator.blockUntilConnected((int) patience.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** The timeout that the server granted, which may not be the one asked for. */
  public Duration sessionTimeout() {
    int granted = curator.getZookeeperClient().getLastNegotiatedSessionTimeoutMs();
    return granted > 0 ? Duration.ofMillis(granted) : askedTimeout;
  }

  public String ensemble() {
    return ensemble.getConnectionString() + znodes.root();
  }

  /** What to do about a ZooKeeper that cannot be reached. With TLS, finding out takes a moment. */
  public String advice() {
    if (!(clientConfig instanceof SecureClientConfig secure)) {
      return "check that it runs, that -z is its address, and whether it needs --zk-tls-ca";
    }
    String fault = secure.handshakeFault(ConnectString.parse(ensemble()).servers());
    return fault == null
        ? "check that it runs, and that -z is its address"
        : "TLS fails ("
            + fault
            + "), so check that it speaks TLS, and --zk-tls-ca and --zk-tls-cert";
  }

  /** Moves the session to other servers of the same ensemble. */
  public void setEnsemble(String servers) throws IOException {
    ConnectString address = ConnectString.parse(servers);
    if (!address.root().isEmpty() && !address.root().equals(znodes.root())) {
      throw new IllegalArgumentException("the /path cannot change while the node runs");
    }
    handle().updateServerList(address.hosts());
    ensemble.setConnectionString(address.hosts());
  }

  /** The handle of the present session. All that one step does must go through the same one. */
  public ZooKeeper handle() throws IOException {
    try {
      return curator.getZookeeperClient().getZooKeeper();
    } catch (Exception e) {
      throw new IOException(e);
    }
  }

  public void createParents(ZooKeeper handle, List<String> paths)
      throws KeeperException, InterruptedException {
    for (String path : paths) {
      for (String ancestor : lineOf(path)) {
        try {
          if (handle.exists(ancestor, false) == null) {
            handle.create(
                ancestor,
                new byte[0],
                protection.aclOfShared(handle, ancestor),
                CreateMode.PERSISTENT);
          }
        } catch (KeeperException.NodeExistsException raced) {
          // Another member was quicker, which is as good.
        }
      }
    }
  }

  public Op create(String path, byte[] data, CreateMode mode) {
    return Op.create(path, data, protection.aclOfOwn(path), mode);
  }

  /** The state as of some instant after this call began, read in one transaction. */
  public ClusterState read(ZooKeeper handle) throws KeeperException, InterruptedException {
    return read(handle, znodes, lastPaths);
  }

  public static ClusterState read(ZooKeeper handle, Znodes znodes)
      throws KeeperException, InterruptedException {
    return read(handle, znodes, new AtomicReference<>(List.of()));
  }

  /** The transaction must name the children, so it guesses the last ones, and repeats if wrong. */
  private static ClusterState read(
      ZooKeeper handle, Znodes znodes, AtomicReference<List<String>> lastPaths)
      throws KeeperException, InterruptedException {
    handle.sync(znodes.cacheList());
    List<String> parents = znodes.parents();
    List<String> paths = requireNonNull(lastPaths.get());
    while (true) {
      List<Op> reads = new ArrayList<>();
      parents.forEach(parent -> reads.add(Op.getChildren(parent)));
      reads.add(Op.getData(znodes.settings()));
      paths.forEach(path -> reads.add(Op.getData(path)));
      List<OpResult> results = handle.multi(reads);
      checkErrors(results);
      List<String> listed = listedPaths(znodes, results.subList(0, parents.size()));
      if (listed.equals(paths)) {
        return stateOf(znodes, paths, results);
      }
      paths = listed;
      lastPaths.set(listed);
    }
  }

  @Override
  public void close() {
    try {
      if (isConnected()) {
        protection.undoIfOnTrial(handle());
      }
    } catch (KeeperException | IOException e) {
      log.warn("Could not open the znodes of {} again: {}", znodes.service(), e.toString());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    curator.close();
  }

  /** A path's ancestors from the top, and the path itself. */
  private static List<String> lineOf(String path) {
    List<String> line = new ArrayList<>();
    for (String name : ZKPaths.split(path)) {
      line.add((line.isEmpty() ? "" : line.get(line.size() - 1)) + "/" + name);
    }
    return line;
  }

  /** In a transaction of reads, each fails by itself. Only absence is an answer. */
  private static void checkErrors(List<OpResult> results) throws KeeperException {
    for (OpResult result : results) {
      if (result instanceof OpResult.ErrorResult error
          && error.getErr() != KeeperException.Code.NONODE.intValue()) {
        throw KeeperException.create(KeeperException.Code.get(error.getErr()));
      }
    }
  }

  private static List<String> listedPaths(Znodes znodes, List<OpResult> listings) {
    List<String> paths = new ArrayList<>();
    for (int i = 0; i < listings.size(); i++) {
      String parent = znodes.parents().get(i);
      if (listings.get(i) instanceof OpResult.GetChildrenResult listing
          && !parent.equals(znodes.clientList())) {
        listing.getChildren().stream().sorted().forEach(child -> paths.add(parent + "/" + child));
      }
    }
    return paths;
  }

  private static ClusterState stateOf(Znodes znodes, List<String> paths, List<OpResult> results) {
    int parents = znodes.parents().size();
    Map<String, Map<String, Znode>> byParent = new HashMap<>();
    for (int i = 0; i < paths.size(); i++) {
      ZKPaths.PathAndNode path = ZKPaths.getPathAndNode(paths.get(i));
      if (results.get(parents + 1 + i) instanceof OpResult.GetDataResult found) {
        byParent
            .computeIfAbsent(path.getPath(), unused -> new TreeMap<>())
            .put(
                path.getNode(),
                new Znode(
                    Fields.parse(found.getData()),
                    found.getStat().getEphemeralOwner(),
                    found.getStat().getVersion()));
      }
    }
    Fields settings =
        results.get(parents) instanceof OpResult.GetDataResult found
            ? Fields.parse(found.getData())
            : null;
    return new ClusterState(
        byParent.getOrDefault(znodes.cacheList(), Map.of()),
        byParent.getOrDefault(znodes.nodes(), Map.of()),
        byParent.getOrDefault(znodes.routers(), Map.of()),
        byParent.getOrDefault(znodes.handOvers(), Map.of()),
        settings == null ? Fields.NONE : settings,
        results.get(znodes.parents().indexOf(znodes.clientList()))
                instanceof OpResult.GetChildrenResult clients
            && !clients.getChildren().isEmpty(),
        results.subList(0, parents).stream().noneMatch(OpResult.ErrorResult.class::isInstance));
  }
}
