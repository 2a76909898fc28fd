package dev.virga.cluster.znode;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ConnectString;
import dev.virga.cluster.Passwords;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.curator.ensemble.fixed.FixedEnsembleProvider;
import org.apache.curator.framework.AuthInfo;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryNTimes;
import org.apache.curator.utils.ZKPaths;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Op;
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
  private final Mirror mirror;

  /** The listener hears of changes to the connection, and to what was last read. */
  public ZooKeeperClient(ClusterConfig config, Runnable onChange) {
    ConnectString address = ConnectString.parse(config.ensemble());
    Passwords passwords = Passwords.parse(config.digest());
    znodes = new Znodes(address.root(), config.service());
    mirror = new Mirror(znodes, onChange);
    protection = new Protection(znodes, passwords, mirror);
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
    curator.getConnectionStateListenable().addListener((unused, state) -> onChange.run());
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

  /** The whole state, as of some instant after this call began. From one thread at a time. */
  public ClusterState read(ZooKeeper handle) throws KeeperException, InterruptedException {
    return mirror.readAll(handle);
  }

  /** As {@link #read(ZooKeeper)}, but only what the state that is returned calls for. */
  public ClusterState read(ZooKeeper handle, Function<ClusterState, Scope> needs)
      throws KeeperException, InterruptedException {
    return mirror.read(
        handle, state -> protection.isNewTo(handle, state) ? Scope.EVERYTHING : needs.apply(state));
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
}
