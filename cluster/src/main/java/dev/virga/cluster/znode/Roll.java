package dev.virga.cluster.znode;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * The servers of a service with their passwords, as one of them sees it; and the rule for who is to
 * hold the service's znodes, which never locks out a server that is there.
 *
 * @param own this server's passwords
 * @param others the other servers', by the name of a znode of each
 * @param age for how long the same servers have been there
 * @param arrived whether this server is the last one to have come
 */
record Roll(Holders own, Map<String, Holders> others, Duration age, boolean arrived) {
  /** A server that has left may be restarting, with whatever password it had. */
  private static final Duration RESTART = Duration.ofSeconds(10);

  /** A password that no second server has may be mistyped, so that wait is longer. */
  private static final Duration SLOW_RESTART = Duration.ofMinutes(1);

  /** Who should hold a znode that these hold now. */
  Holders next(Holders now) {
    if (now.isAnyone()) {
      boolean complete = arrived || hasStood(others.isEmpty() ? SLOW_RESTART : RESTART);
      return complete && dissenters().isEmpty() ? own : now;
    }
    if (now.areHidden()) {
      return now;
    }
    boolean allKnown = others.values().stream().noneMatch(Holders::areHidden);
    Holders inUse = others.values().stream().reduce(own, Holders::plus);
    return (allKnown && hasStood(RESTART) ? now.among(inUse) : now).passwords().plus(own);
  }

  /** The servers that have none of this one's passwords. */
  List<String> dissenters() {
    return others.entrySet().stream()
        .filter(other -> !other.getValue().overlap(own))
        .map(Map.Entry::getKey)
        .sorted()
        .toList();
  }

  private boolean hasStood(Duration time) {
    return age.compareTo(time) >= 0;
  }
}
