package dev.virga.node.handover;

import static dev.virga.node.handover.FlushSchedule.NEVER;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.EvictingQueue;
import dev.virga.cluster.membership.Ownership;
import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.store.Clock;
import dev.virga.engine.store.Engine;
import dev.virga.node.handover.FlushNotes.Note;
import dev.virga.node.handover.FlushSchedule.Order;
import dev.virga.protocol.command.ServerCommand;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Flushes a member of a cluster, whose keys come and go. A flush also takes the items that are on
 * their way here. A delayed one follows its keys to their next owner, which is why a member does
 * not leave it to the engine until it is due.
 *
 * <p>Thread-safe. Its lock orders each incoming item against flushes.
 */
public final class Flushes {
  /** With this many prefixes noted, the hand-over runs at full pace, to be over before the next. */
  static final int CROWDED_NOTES = 50_000;

  /** With this many, further flushes wait for the end of the hand-over. */
  static final int MAX_NOTES = 200_000;

  /**
   * An order for some arcs only takes one of the engine's filters, and without a free one it stalls
   * the node. So past this many, an inherited order takes its prefix from the whole node.
   */
  static final int MAX_NARROW_ORDERS = 32;

  private static final long MAX_DELAY_MILLIS = Integer.MAX_VALUE * 1000L;

  private final Engine engine;
  private final Clock clock;
  private final Supplier<Ownership> ownership;
  private final BooleanSupplier expectsItems;
  private final FlushSchedule schedule = new FlushSchedule();
  private final FlushNotes notes = new FlushNotes();

  /** For a node that began to serve before these fell due, and asks only afterwards. */
  private final Queue<Order> lastRun = EvictingQueue.create(Engine.MAX_DELAYED_FLUSHES);

  /** No later than the first order. */
  private volatile long nextDueMillis = NEVER;

  private @Nullable Backups backups;

  Flushes(Engine engine, Clock clock, Supplier<Ownership> ownership, BooleanSupplier expectsItems) {
    this.engine = engine;
    this.clock = clock;
    this.ownership = ownership;
    this.expectsItems = expectsItems;
  }

  synchronized void keepInformed(Backups backups) {
    this.backups = backups;
  }

  /** As {@link Engine#flushAll} and {@link Engine#flushPrefix}. */
  public synchronized Outcome order(ServerCommand.Flush flush) {
    runDue();
    Slice prefix = flush.prefix() == null ? null : flush.prefix().copy();
    long now = clock.monotonicMillis();
    long due = now + delayOf(flush.when());
    boolean holds = flush.evenIfEmpty() || isKnown(prefix);
    if (holds && due > now && !schedule.hasRoomFor(prefix)) {
      return Outcome.OUT_OF_MEMORY;
    }
    if (expectsItems.getAsBoolean()) {
      notes.put(prefix, notes.get(prefix).ordered(holds ? NEVER : due, now));
    }
    if (!holds) {
      return Outcome.NOT_FOUND;
    }
    Order order = new Order(prefix, Arcs.ALL, due, now);
    withBackups(
        () -> {
          schedule.cancel(prefix);
          if (due > now) {
            add(order);
          } else {
            run(Arcs.ALL, List.of(order));
          }
        });
    return Outcome.OK;
  }

  /** To be called before requests run. */
  public void runDue() {
    if (nextDueMillis != NEVER && nextDueMillis <= clock.monotonicMillis()) {
      synchronized (this) {
        List<Order> due = schedule.removeDue(clock.monotonicMillis());
        withBackups(() -> due.stream().collect(groupingBy(Order::arcs)).forEach(this::run));
        lastRun.addAll(due);
        nextDueMillis = schedule.orders().mapToLong(Order::dueMillis).min().orElse(NEVER);
      }
    }
  }

  boolean isCrowded() {
    return notes.size() >= CROWDED_NOTES;
  }

  public boolean isFull() {
    return notes.size() >= MAX_NOTES;
  }

  /**
   * Has an incoming item stored, with the time by which it must go, unless a flush has taken it.
   */
  synchronized Transfers.Progress admit(
      Slice key, long position, Function<Expiry, Transfers.Progress> store) {
    Slice prefix = Prefixes.of(key);
    Note note = notes.get(prefix);
    if (notes.get(null).flushed().contains(position) || note.flushed().contains(position)) {
      return Transfers.Progress.DROPPED;
    }
    long due = note.declinedDueMillis();
    if (due == NEVER) {
      return store.apply(Expiry.NEVER);
    }
    long now = clock.monotonicMillis();
    if (due <= now) {
      return Transfers.Progress.DROPPED;
    }
    if (!schedule.hasRoomFor(prefix)) {
      return store.apply(Expiry.afterMillis(due - now));
    }
    notes.put(prefix, new Note(note.flushed(), note.orderedMillis(), NEVER));
    add(new Order(prefix.copy(), Arcs.ALL, due, note.orderedMillis()));
    tellBackups();
    return store.apply(Expiry.NEVER);
  }

  /** For when no more items can come that are older than the flushes so far. */
  synchronized void forgetNotesUnlessExpecting() {
    if (!expectsItems.getAsBoolean()) {
      notes.clear();
    }
  }

  /** What the next owner of these arcs must take over. */
  synchronized List<FlushOrders.Passed> pendingFor(Arcs arcs) {
    runDue();
    return passOn(schedule.orders().filter(order -> !order.arcs().and(arcs).isEmpty()));
  }

  /** What a node that got its arcs from nobody must take over, if it was serving in time. */
  synchronized List<FlushOrders.Passed> ofWholeNode() {
    return passOn(
        Stream.concat(lastRun.stream(), schedule.orders())
            .filter(order -> order.arcs().equals(Arcs.ALL)));
  }

  /** Takes over another node's orders for these arcs, but none that fell due before it had them. */
  synchronized void inherit(List<FlushOrders.Passed> orders, Arcs arcs, long sinceMillis) {
    long now = clock.monotonicMillis();
    long narrow = schedule.orders().filter(order -> !order.arcs().equals(Arcs.ALL)).count();
    for (FlushOrders.Passed order : orders) {
      long due = now + order.millisLeft();
      long ordered = now - order.ageMillis();
      if (due >= sinceMillis && ordered >= notes.get(order.prefix()).orderedMillis()) {
        boolean widens = order.prefix() != null && ++narrow > MAX_NARROW_ORDERS;
        add(new Order(order.prefix(), widens ? Arcs.ALL : arcs, due, ordered));
      }
    }
    tellBackups();
  }

  /** Takes over what a dead owner had told its backup at this time, and runs what is due. */
  public synchronized void inherit(Slice orders, long toldAtMillis, Arcs arcs) {
    long now = clock.monotonicMillis();
    long since = now - toldAtMillis;
    inherit(
        FlushOrders.fromReply(orders, now, clock).stream()
            .map(
                order ->
                    new FlushOrders.Passed(
                        order.prefix(), order.millisLeft() - since, order.ageMillis() + since))
            .toList(),
        arcs,
        Long.MIN_VALUE);
    runDue();
  }

  /** Of what {@link #tellBackups} has passed on; the largest number if there is no flush. */
  public static long millisToFirstOf(Slice orders) {
    return FlushOrders.fromReply(orders, Clock.SYSTEM.monotonicMillis(), Clock.SYSTEM).stream()
        .mapToLong(FlushOrders.Passed::millisLeft)
        .min()
        .orElse(Long.MAX_VALUE);
  }

  /** Passes the delayed flushes on to the backups. */
  public synchronized void tellBackups() {
    if (backups != null) {
      backups.delayed(() -> FlushOrders.toReply(passOn(schedule.orders()), clock.unixMillis()));
    }
  }

  /** For work that holds the engine's locks when it flushes. This lock must come before those. */
  public synchronized <T> T aheadOf(Supplier<T> work) {
    return backups == null ? work.get() : backups.aheadOf(work);
  }

  private void withBackups(Runnable change) {
    if (backups == null) {
      change.run();
      return;
    }
    backups.together(
        () -> {
          change.run();
          tellBackups();
        });
  }

  /**
   * For a node that has passed all its arcs on, and so would not hear of an order's replacement.
   */
  synchronized void forgetOrders() {
    schedule.clear();
  }

  /** When a pending flush takes this key, which lies in these arcs. */
  synchronized Expiry deadlineOf(Slice key, Arcs arcs) {
    long due =
        Math.min(schedule.dueMillisOf(null, arcs), schedule.dueMillisOf(Prefixes.of(key), arcs));
    return due == NEVER ? Expiry.NEVER : Expiry.afterMillis(due - clock.monotonicMillis());
  }

  /** A pending order counts, so that a new one replaces it on every node. */
  private boolean isKnown(@Nullable Slice prefix) {
    return prefix == null
        || prefix.isEmpty()
        || schedule.has(prefix)
        || (backups != null && backups.isInheriting())
        || engine.prefix(prefix) != null;
  }

  private long delayOf(Expiry when) {
    long millis = when.millis() - (when.kind() == Expiry.Kind.ABSOLUTE ? clock.unixMillis() : 0);
    return Math.min(millis, MAX_DELAY_MILLIS);
  }

  private void add(Order order) {
    schedule.add(order, ownership.get().assigned());
    nextDueMillis = Math.min(nextDueMillis, order.dueMillis());
  }

  private void run(Arcs arcs, List<Order> orders) {
    if (expectsItems.getAsBoolean()) {
      orders.forEach(order -> notes.put(order.prefix(), notes.get(order.prefix()).flushing(arcs)));
    }
    boolean takesAll = orders.stream().anyMatch(order -> order.prefix() == null);
    Set<Slice> prefixes =
        orders.stream().flatMap(order -> Stream.ofNullable(order.prefix())).collect(toSet());
    if (!arcs.equals(Arcs.ALL)) {
      Predicate<Slice> named = key -> takesAll || prefixes.contains(Prefixes.of(key));
      boolean shardKeys = ownership.get().ring().usesShardKeys();
      engine.retainOnly(named.and(RingKeys.within(arcs, shardKeys)).negate());
    } else if (takesAll) {
      engine.flushNow();
    } else {
      prefixes.forEach(prefix -> engine.schedulePrefixFlush(prefix, Expiry.NOW));
    }
    if (backups != null) {
      backups.flushed(arcs, takesAll ? null : prefixes);
    }
  }

  private List<FlushOrders.Passed> passOn(Stream<Order> orders) {
    long now = clock.monotonicMillis();
    return orders
        .map(
            order ->
                new FlushOrders.Passed(
                    order.prefix(), order.dueMillis() - now, now - order.orderedMillis()))
        .toList();
  }
}
