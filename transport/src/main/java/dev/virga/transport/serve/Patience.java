package dev.virga.transport.serve;

import dev.virga.transport.socket.Borrower;
import dev.virga.transport.socket.BufferBudget;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** How long a reader may stall. The more it is in others' way, the sooner it is given up. */
public final class Patience {
  private static final long WHILE_BUFFERS_ARE_SHORT = TimeUnit.SECONDS.toNanos(2);
  private static final long WITH_ORPHANS = TimeUnit.SECONDS.toNanos(10);

  /** What is lent cannot be moved to close the holes in item memory. */
  private static final long WITH_LOANS = TimeUnit.SECONDS.toNanos(60);

  private Patience() {}

  /** Why the reader of these bytes must go, or null if it need not. */
  public static @Nullable String endedBy(long stalledNanos, BufferBudget budget, Borrower unsent) {
    if (stalledNanos > WHILE_BUFFERS_ARE_SHORT && budget.isTight()) {
      return "it has stalled while buffer memory is short";
    }
    if (stalledNanos > WITH_ORPHANS && unsent.hasOrphans()) {
      return "it has stalled in a reply whose items are gone, and keeps their memory taken";
    }
    return isLongOver(stalledNanos) && unsent.hasLoans() ? "it has stalled in a large reply" : null;
  }

  static boolean isLongOver(long stalledNanos) {
    return stalledNanos > WITH_LOANS;
  }
}
