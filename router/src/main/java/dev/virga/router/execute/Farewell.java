package dev.virga.router.execute;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.TrafficStats;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A router's way out: it turns unready, serves on while clients may still be sent to it, and then
 * closes each connection between two requests.
 */
public final class Farewell {
  /** About as long as Kubernetes takes to tell every machine that a pod is going. */
  private static final Duration USUAL_DELAY = Duration.ofSeconds(5);

  private static final Duration QUIET = Duration.ofSeconds(1);

  /** Whoever asks for /readyz at least this often may be sending clients here. */
  private static final Duration PROBE_INTERVAL = Duration.ofSeconds(30);

  /** For a client that neither ends its request nor reads its reply. */
  private static final Duration FINISH_PATIENCE = Duration.ofSeconds(5);

  private static final Duration POLL = Duration.ofMillis(10);

  private final Listener listener;
  private final Set<ClientConnection> connections = ConcurrentHashMap.newKeySet();
  private final CountDownLatch hurried = new CountDownLatch(1);
  private volatile long probedAtNanos = System.nanoTime() - PROBE_INTERVAL.toNanos();
  private volatile boolean begun;
  private volatile boolean finishing;

  public Farewell(Listener listener) {
    this.listener = listener;
  }

  /** The same worker, with its connections known here. */
  void watch(ClientConnection connection) {
    connections.add(connection);
    connection.whenClosed(() -> connections.remove(connection));
    if (finishing) {
      connection.finish();
    }
  }

  public void noteProbe() {
    probedAtNanos = System.nanoTime();
  }

  public boolean hasBegun() {
    return begun;
  }

  public void hurry() {
    hurried.countDown();
  }

  /** See {@code Router.drain}. */
  public void take(@Nullable Duration delay) {
    begun = true;
    if (delay == null) {
      await(USUAL_DELAY, new Solitude());
    } else {
      await(delay, () -> false);
    }
    listener.stopAccepting();
    finishing = true;
    connections.forEach(ClientConnection::finish);
    await(FINISH_PATIENCE, connections::isEmpty);
  }

  private void await(Duration patience, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean() && !hasPassed(patience, start)) {
      if (Uninterruptibles.awaitUninterruptibly(hurried, POLL)) {
        return;
      }
    }
  }

  private static boolean hasPassed(Duration time, long sinceNanos) {
    return System.nanoTime() - sinceNanos >= time.toNanos();
  }

  /** Holds once neither a client nor a load balancer shows any interest. */
  private final class Solitude implements BooleanSupplier {
    private TrafficStats traffic = listener.stats();
    private long changedAtNanos = System.nanoTime();

    @Override
    public boolean getAsBoolean() {
      TrafficStats now = listener.stats();
      if (!now.equals(traffic)) {
        traffic = now;
        changedAtNanos = System.nanoTime();
      }
      return hasPassed(QUIET, changedAtNanos) && hasPassed(PROBE_INTERVAL, probedAtNanos);
    }
  }
}
