package dev.virga.node.replication;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.virga.cluster.replication.Feed;
import dev.virga.cluster.replication.OwnerRules;
import dev.virga.cluster.ring.Arcs;
import dev.virga.transport.link.NodeSocket;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's feeds, and what they share. The engine has a journal only while there are any. */
final class FeedSet implements OwnerRules.Feeds, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(FeedSet.class);
  private static final long TICK_MILLIS = 50;

  /**
   * A silent backup stalls before a router gives up on its owner, which takes longer in a change.
   */
  private static final long STALL_MILLIS = 500;

  private static final long PLANNED_STALL_MILLIS = 2000;

  /** Whoever has raised the session timeout expects long pauses. */
  private static final int STALLS_PER_TIMEOUT = 12;

  /** If ZooKeeper still hears from a silent backup, its stream ends this long after the timeout. */
  private static final long SILENCE_MARGIN_MILLIS = 1000;

  private static final long FIRST_RETRY_MILLIS = 100;
  private static final long LAST_RETRY_MILLIS = 60_000;

  /** When to try a backup again, and how long the wait was. */
  private record Retry(long atNanos, long waitMillis) {}

  final ChangeLog changes;
  final LongAdder sentBytes = new LongAdder();
  final LongAdder fills = new LongAdder();
  final LongAdder breaks = new LongAdder();

  private final Replication.Host host;
  private final List<FeedSender> open = new CopyOnWriteArrayList<>();
  private final Set<FeedSender> running = ConcurrentHashMap.newKeySet();
  private final Map<String, Retry> retries = new ConcurrentHashMap<>();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setNameFormat("virga-feeds").setDaemon(true).build());
  private @Nullable ScheduledFuture<?> ticking;
  private volatile boolean isActive;
  private long lastOpenedMillis;

  FeedSet(Replication.Host host) {
    this.host = host;
    changes = new ChangeLog(host::usesShardKeys);
  }

  boolean isActive() {
    return isActive;
  }

  @Override
  public List<FeedSender> all() {
    return List.copyOf(open);
  }

  @Override
  public @Nullable Feed open(String backup, String recordId) {
    Retry retry = retries.get(backup);
    if (retry != null && System.nanoTime() - retry.atNanos < 0) {
      return null;
    }
    activate();
    FeedSender feed = new FeedSender(nextId(), host.name(), backup, recordId, this);
    open.add(feed);
    running.add(feed);
    feed.start();
    return feed;
  }

  /** For a node that has left the ring, and so cannot record that it goes on without a backup. */
  void abandon() {
    if (!open.isEmpty()) {
      changes.abandonReplies();
      open.forEach(FeedSender::close);
    }
  }

  @Override
  public void close() {
    abandon();
    timer.shutdownNow();
    running.forEach(FeedSender::awaitEnd);
  }

  NodeSocket connect(String backup) throws IOException {
    // The ticks end a silent stream first, once it is connected.
    return new NodeSocket(
        backup, host.sessionTimeout().multipliedBy(2), host.listener().security());
  }

  Fill beginFill(Arcs arcs, Backlog backlog) {
    fills.increment();
    return new Fill(
        arcs,
        host.usesShardKeys(),
        host.engine(),
        (position, key, part) -> changes.fill(backlog, position, key, part));
  }

  /** The fills that are under way share the pace of a hand-over. */
  long nanosToFill(long bytes) {
    long bytesPerSecond = host.handOver().megabytesPerSecond() << 20;
    long filling = open.stream().filter(FeedSender::isFilling).count();
    return bytesPerSecond == 0 ? 0 : (long) (1e9 * bytes * filling / bytesPerSecond);
  }

  void onWiden() {
    host.handOver().flushes.tellBackups();
  }

  void onFilled(FeedSender feed) {
    retries.remove(feed.backup());
    host.refresh();
  }

  void onEnd(FeedSender feed, boolean broke) {
    running.remove(feed);
    if (broke) {
      breaks.increment();
      long now = System.nanoTime();
      retries.values().removeIf(old -> now - old.atNanos > MILLISECONDS.toNanos(LAST_RETRY_MILLIS));
      Retry last = retries.get(feed.backup());
      long wait =
          last == null ? FIRST_RETRY_MILLIS : Math.min(2 * last.waitMillis, LAST_RETRY_MILLIS);
      retries.put(feed.backup(), new Retry(now + MILLISECONDS.toNanos(wait), wait));
      host.refresh();
    }
  }

  synchronized void onClose(FeedSender feed) {
    if (open.remove(feed) && open.isEmpty()) {
      requireNonNull(ticking).cancel(false);
      host.engine().copies().tell(null);
      isActive = false;
    }
  }

  /** By the wall clock, so that they also rise past those of a predecessor on this address. */
  private String nextId() {
    lastOpenedMillis = Math.max(lastOpenedMillis + 1, System.currentTimeMillis());
    return HexFormat.of().toHexDigits(lastOpenedMillis) + "-" + UUID.randomUUID();
  }

  private synchronized void activate() {
    if (!isActive) {
      isActive = true;
      host.listener().awaitBatches(); // Their replies would pass no gate.
      host.engine().copies().tell(changes);
      ticking = timer.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, MILLISECONDS);
    }
  }

  private void tick() {
    long timeoutMillis = host.sessionTimeout().toMillis();
    long leastMillis = host.handOver().ownership().planned() ? PLANNED_STALL_MILLIS : STALL_MILLIS;
    int ticksToStall =
        (int) (Math.max(leastMillis, timeoutMillis / STALLS_PER_TIMEOUT) / TICK_MILLIS);
    for (FeedSender feed : open) {
      int silentTicks = changes.tick(feed.backlog);
      if (silentTicks >= ticksToStall && changes.stall(feed.backlog)) {
        log.warn("Backup {} is silent, so writes to its keys are refused", feed.backup());
      }
      if (silentTicks * TICK_MILLIS > timeoutMillis + SILENCE_MARGIN_MILLIS) {
        feed.breakOff();
      }
    }
  }
}
