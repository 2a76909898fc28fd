package dev.virga.admin.connect;

import dev.virga.admin.option.AdminOptions;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Answer;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Security;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A service as ZooKeeper lists it, and the means to ask its nodes. */
public final class Cluster implements AutoCloseable {
  private static final int MAX_PARALLEL = 64;

  /** Work on one node. */
  public interface Visit<T> {
    T on(NodeSession node) throws IOException;
  }

  public final Directory directory;
  public final String service;

  private final Duration timeout;
  private final Security security;
  private final ExecutorService threads =
      Executors.newFixedThreadPool(MAX_PARALLEL, new DefaultThreadFactory("virga-admin", true));
  private ClusterState state;

  public Cluster(AdminOptions options) {
    service = options.service;
    timeout = options.timeout;
    security = options.login.toSecurity(false);
    directory = new Directory(options.clusterConfig(), timeout);
    try {
      List<String> services = directory.services();
      if (!services.contains(service)) {
        throw new AdminException(
            "there is no service "
                + service
                + "; "
                + (services.isEmpty()
                    ? "ZooKeeper has none"
                    : "pick one of " + String.join(", ", services) + " with --service"));
      }
      state = directory.read();
    } catch (RuntimeException e) {
      directory.close();
      throw e;
    }
  }

  public static String checkAddress(String address) {
    if (!address.matches("([\\w.-]+|\\[[\\p{XDigit}:]+]):[0-9]{1,5}")
        || Integer.parseInt(address.replaceFirst(".*:", "")) > 65_535) {
      throw new IllegalArgumentException(
          "a node's address must be HOST:PORT, as 'virga admin status' shows it");
    }
    return address;
  }

  public ClusterState state() {
    return state;
  }

  public void refresh() {
    state = directory.read();
  }

  Ring requireNodes() {
    Ring ring = state.ring();
    if (ring.isEmpty()) {
      throw new AdminException("the service " + service + " has no nodes");
    }
    return ring;
  }

  public String ownerOf(Slice key) {
    return requireNodes().ownerOf(key.toArray());
  }

  /** On all of these at once, so that a dead one costs a single timeout. */
  public <T> List<Answer<T>> visit(Collection<String> nodes, Visit<T> visit) {
    return nodes.stream()
        .map(node -> CompletableFuture.supplyAsync(() -> visit(node, visit), threads))
        .toList()
        .stream()
        .map(CompletableFuture::join)
        .toList();
  }

  public <T> Answer<T> visit(String node, Visit<T> visit) {
    return visit(node, timeout, visit);
  }

  public <T> Answer<T> visit(String node, Duration patience, Visit<T> visit) {
    try (NodeSocket socket = new NodeSocket(node, patience, security)) {
      return new Answer<>(node, visit.on(new NodeSession(node, socket)), null);
    } catch (SocketTimeoutException e) {
      return new Answer<>(node, null, "no answer within " + patience.toMillis() + " ms");
    } catch (IOException | MalformedReply e) {
      return new Answer<>(node, null, String.valueOf(e.getMessage()));
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
    directory.close();
  }
}
