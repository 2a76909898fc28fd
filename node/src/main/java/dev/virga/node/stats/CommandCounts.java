package dev.virga.node.stats;

import dev.virga.engine.api.Outcome;
import dev.virga.protocol.command.Action;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * How each command ended, for each of its keys. Each event loop writes to its own, so counting
 * costs one plain increment; readers add them up, and may be a moment behind.
 */
@SuppressWarnings("EnumOrdinal") // They index an array that never leaves this process.
public final class CommandCounts {
  private static final int COLUMNS = Outcome.values().length;

  /** Each {@code bop mget} as a whole. */
  public long btreeMgets;

  private final long[] counts = new long[Action.values().length * COLUMNS];

  static CommandCounts sum(List<CommandCounts> loops) {
    CommandCounts sum = new CommandCounts();
    for (CommandCounts loop : loops) {
      sum.btreeMgets += loop.btreeMgets;
      Arrays.setAll(sum.counts, i -> sum.counts[i] + loop.counts[i]);
    }
    return sum;
  }

  public void countOutcome(Action action, Outcome outcome) {
    counts[action.ordinal() * COLUMNS + outcome.ordinal()]++;
  }

  long outcomes(Collection<Action> actions, Set<Outcome> outcomes) {
    long sum = 0;
    for (Action action : actions) {
      for (Outcome outcome : outcomes) {
        sum += counts[action.ordinal() * COLUMNS + outcome.ordinal()];
      }
    }
    return sum;
  }
}
