package dev.virga.protocol.command;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BkeyRange;

/**
 * Tells the requests whose work depends on what is stored, and not on their own length. A node
 * times those, and a router lets few of them be in flight.
 */
public final class Cost {
  /** A request on up to this many elements or keys is as good as any small one. */
  public static final int FEW = 32;

  private Cost() {}

  static boolean mayBeMany(BTreeQuery query) {
    BkeyRange range = query.range();
    return (query.filter() != null || mayBeMany(query.count())) && !range.from().equals(range.to());
  }

  /** Of positions, which count from the end if negative. */
  static boolean mayBeMany(long from, long to) {
    return (from < 0) != (to < 0) || Math.abs(to - from) > FEW;
  }

  /** Of a count for which 0 stands for all. */
  static boolean mayBeMany(int count) {
    return count == 0 || count > FEW;
  }
}
