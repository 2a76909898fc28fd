package dev.virga.cluster.znode;

import com.google.common.net.HostAndPort;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ClusterException;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;
import org.jspecify.annotations.Nullable;

/** A short-lived connection for tools: it reads services and changes their settings. */
public final class Directory implements AutoCloseable {
  private interface Step<T> {
    T take(ZooKeeper handle) throws KeeperException, InterruptedException;
  }

  private final ZooKeeperClient client;
  private final Duration patience;
  private final Map<String, Mirror> otherServices = new HashMap<>();

  /** Each method throws a {@link ClusterException} if ZooKeeper is not reached within this time. */
  public Directory(ClusterConfig config, Duration patience) {
    this.client = new ZooKeeperClient(config, () -> {});
    this.patience = patience;
  }

  public List<String> services() {
    return take(
        handle ->
            handle.exists(client.znodes.services(), false) == null
                ? List.of()
                : handle.getChildren(client.znodes.services(), false).stream().sorted().toList());
  }

  /** The service that ARCUS's {@code cache_server_mapping} gives a node, or null. */
  public @Nullable String mappedService(HostAndPort node, String hostname) {
    return take(handle -> {
          for (String address :
              List.of(node.toString(), hostname + ":" + node.getPort(), node.getHost())) {
            String path = client.znodes.mapping() + "/" + address;
            if (handle.exists(path, false) != null) {
              List<String> services = handle.getChildren(path, false);
              return services.size() == 1
                  ? Optional.of(services.get(0).replaceFirst("\\^.*", ""))
                  : Optional.<String>empty();
            }
          }
          return Optional.<String>empty();
        })
        .orElse(null);
  }

  public ClusterState read() {
    return take(client::read);
  }

  public ClusterState read(String service) {
    return take(
        handle ->
            otherServices
                .computeIfAbsent(
                    service, name -> new Mirror(new Znodes(client.znodes.root(), name), () -> {}))
                .readAll(handle));
  }

  /** Changing this empties the cache, since nearly every key moves. */
  public void setShardKeys(boolean enabled) {
    changeSettings(settings -> settings.with(ClusterState.SHARD_KEYS, enabled));
  }

  public void setReplicas(int count) {
    changeSettings(
        settings ->
            (settings.number(ClusterState.REPLICAS, 0) == 0
                    ? settings.with(ClusterState.REPLICATION, UUID.randomUUID())
                    : settings)
                .with(ClusterState.REPLICAS, count));
  }

  private void changeSettings(UnaryOperator<Fields> change) {
    take(
        handle -> {
          String path = client.znodes.settings();
          byte[] settings = change.apply(client.read(handle).settings()).toBytes();
          client.createParents(handle, client.znodes.parents());
          client.createParents(handle, List.of(path));
          return handle.setData(path, settings, -1);
        });
  }

  /** Whether only the holders of a password may change the service's znodes. */
  public boolean isProtected() {
    return take(
        handle -> {
          Holders holders = Protection.holdersOf(handle, client.znodes.cacheList());
          return holders != null && !holders.isAnyone();
        });
  }

  /**
   * Opens the service's znodes to all, until a server starts that has the password of all the
   * others.
   */
  public void unprotect() {
    take(client.protection::open);
  }

  @Override
  public void close() {
    client.close();
  }

  private synchronized <T> T take(Step<T> step) {
    try {
      if (!client.awaitConnection(patience)) {
        throw new ClusterException(
            "cannot reach ZooKeeper at " + client.ensemble() + "; " + client.advice(), null);
      }
      return step.take(client.handle());
    } catch (KeeperException.NoAuthException e) {
      throw client.protection.refusal();
    } catch (KeeperException | IOException e) {
      throw new ClusterException(
          "ZooKeeper at " + client.ensemble() + " failed: " + e.getMessage(), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ClusterException("interrupted while waiting for ZooKeeper", e);
    }
  }
}
