package dev.virga.node.handover;

import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A member's delayed flushes. One that was ordered here covers the whole node, and one that came
 * with arcs from another node covers those. Not thread-safe.
 */
final class FlushSchedule {
  static final long NEVER = Long.MAX_VALUE;

  /** The nodes get one order at slightly different times, and pass it on with some delay. */
  private static final long SAME_ORDER_MILLIS = 1000;

  /** A null prefix stands for all keys. */
  record Order(@Nullable Slice prefix, Arcs arcs, long dueMillis, long orderedMillis) {}

  private final Map<@Nullable Slice, List<Order>> byPrefix = new HashMap<>();

  boolean has(@Nullable Slice prefix) {
    return byPrefix.containsKey(prefix);
  }

  boolean hasRoomFor(@Nullable Slice prefix) {
    int prefixes = byPrefix.size() - (has(null) ? 1 : 0);
    return prefix == null || has(prefix) || prefixes < Engine.MAX_DELAYED_FLUSHES;
  }

  void cancel(@Nullable Slice prefix) {
    byPrefix.remove(prefix);
  }

  void clear() {
    byPrefix.clear();
  }

  /**
   * Joins an order with its like. Once that covers all the {@code assigned} arcs it covers the
   * node, and so also the arcs that a crash brings it.
   */
  void add(Order order, Arcs assigned) {
    List<Order> orders = byPrefix.computeIfAbsent(order.prefix(), unused -> new ArrayList<>());
    Order like =
        orders.stream()
            .filter(other -> Math.abs(other.dueMillis() - order.dueMillis()) < SAME_ORDER_MILLIS)
            .findFirst()
            .orElse(order);
    orders.remove(like);
    Arcs arcs = like.arcs().or(order.arcs());
    orders.add(
        new Order(
            order.prefix(),
            assigned.without(arcs).isEmpty() ? Arcs.ALL : arcs,
            like.dueMillis(),
            Math.max(like.orderedMillis(), order.orderedMillis())));
  }

  List<Order> removeDue(long nowMillis) {
    List<Order> due = orders().filter(order -> order.dueMillis() <= nowMillis).toList();
    byPrefix.values().forEach(orders -> orders.removeIf(order -> order.dueMillis() <= nowMillis));
    byPrefix.values().removeIf(List::isEmpty);
    return due;
  }

  Stream<Order> orders() {
    return byPrefix.values().stream().flatMap(List::stream);
  }

  /** When the first order for this very prefix, and for some of these arcs, falls due. */
  long dueMillisOf(@Nullable Slice prefix, Arcs arcs) {
    long first = NEVER;
    for (Order order : byPrefix.getOrDefault(prefix, List.of())) {
      if (order.arcs().equals(Arcs.ALL) || !order.arcs().and(arcs).isEmpty()) {
        first = Math.min(first, order.dueMillis());
      }
    }
    return first;
  }
}
