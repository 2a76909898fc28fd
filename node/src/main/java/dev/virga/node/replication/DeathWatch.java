package dev.virga.node.replication;

import com.google.common.net.HostAndPort;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Looks whether an owner whose stream has ended still listens on its port. */
final class DeathWatch implements AutoCloseable {
  /** A process that is dying may take connections for a moment longer. */
  private static final List<Integer> DELAYS_MILLIS = List.of(0, 10, 30, 100, 300, 1000);

  private static final int CONNECT_MILLIS = 200;

  final Set<String> suspects = ConcurrentHashMap.newKeySet();

  private final Runnable onSuspicion;
  private final Set<String> watched = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setNameFormat("virga-death-watch").setDaemon(true).build());

  DeathWatch(Runnable onSuspicion) {
    this.onSuspicion = onSuspicion;
  }

  /** Only for members of the ring. */
  void watch(String owner) {
    if (watched.add(owner)) {
      lookLater(owner, 0);
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It throws nothing.
  private void lookLater(String owner, int attempt) {
    try {
      timer.schedule(() -> look(owner, attempt), DELAYS_MILLIS.get(attempt), TimeUnit.MILLISECONDS);
    } catch (RejectedExecutionException closed) {
      // The node is stopping.
    }
  }

  private void look(String owner, int attempt) {
    if (refuses(HostAndPort.fromString(owner))) {
      suspects.add(owner);
      onSuspicion.run();
    } else if (attempt + 1 < DELAYS_MILLIS.size()) {
      lookLater(owner, attempt + 1);
      return;
    }
    watched.remove(owner);
  }

  private static boolean refuses(HostAndPort node) {
    try (Socket socket = new Socket()) {
      socket.connect(new InetSocketAddress(node.getHost(), node.getPort()), CONNECT_MILLIS);
      return false;
    } catch (IOException e) {
      return e instanceof ConnectException;
    }
  }
}
