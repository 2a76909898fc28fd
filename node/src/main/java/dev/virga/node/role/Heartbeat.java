package dev.virga.node.role;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has a node test itself. A hung process can keep its ZooKeeper session alive, and would keep its
 * share of the ring while answering nobody.
 */
public final class Heartbeat implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Heartbeat.class);

  private static final Duration INTERVAL = Duration.ofSeconds(3);
  private static final int MIN_TIMEOUT_MILLIS = 50;
  private static final int MIN_FAILSTOP_MILLIS = 3000;
  private static final int MAX_MILLIS = 300_000;

  private final ExecutorService prober =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("virga-probe", true));
  private final Thread thread;
  private final AtomicLong beats = new AtomicLong();
  private final AtomicLong totalMillis = new AtomicLong();
  private volatile int timeoutMillis = 10_000;
  private volatile int failStopMillis = 60_000;

  /** {@code probe} returns when the node has shown that it works. */
  Heartbeat(Runnable probe, Runnable onHung) {
    this(probe, onHung, INTERVAL);
  }

  Heartbeat(Runnable probe, Runnable onHung, Duration interval) {
    thread = new Thread(() -> beat(probe, onHung, interval), "virga-heartbeat");
    thread.setDaemon(true);
    thread.start();
  }

  public long beats() {
    return beats.get();
  }

  public long totalMillis() {
    return totalMillis.get();
  }

  public int timeoutMillis() {
    return timeoutMillis;
  }

  public synchronized boolean setTimeoutMillis(long millis) {
    boolean valid =
        millis >= MIN_TIMEOUT_MILLIS
            && millis <= (failStopMillis == 0 ? MAX_MILLIS : failStopMillis);
    if (valid) {
      timeoutMillis = (int) millis;
    }
    return valid;
  }

  /** How long probes may fail in a row before the node stops; 0 for never. */
  public int failStopMillis() {
    return failStopMillis;
  }

  public synchronized boolean setFailStopMillis(long millis) {
    boolean valid =
        millis == 0
            || (millis >= Math.max(MIN_FAILSTOP_MILLIS, timeoutMillis) && millis <= MAX_MILLIS);
    if (valid) {
      failStopMillis = (int) millis;
    }
    return valid;
  }

  @Override
  public void close() {
    thread.interrupt();
    prober.shutdownNow();
  }

  private void beat(Runnable probe, Runnable onHung, Duration interval) {
    try {
      while (true) {
        Thread.sleep(interval.toMillis());
        long start = System.nanoTime();
        if (!passes(prober.submit(probe))) {
          log.error("This node has not answered its own probe for {} ms; stopping", failStopMillis);
          onHung.run();
          return;
        }
        beats.incrementAndGet();
        totalMillis.addAndGet(TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start));
      }
    } catch (InterruptedException | RejectedExecutionException closing) {
      Thread.currentThread().interrupt();
    }
  }

  /** Counts timeouts, not time, so that a pause of the whole process is not taken for a hang. */
  private boolean passes(Future<?> probe) throws InterruptedException {
    for (long failedMillis = 0; failStopMillis == 0 || failedMillis <= failStopMillis; ) {
      int timeout = timeoutMillis;
      try {
        probe.get(timeout, TimeUnit.MILLISECONDS);
        return true;
      } catch (ExecutionException stopping) {
        return true; // Only slowness counts.
      } catch (TimeoutException e) {
        failedMillis += timeout;
        log.warn("This node has not answered its own probe for {} ms", failedMillis);
      }
    }
    return false;
  }
}
