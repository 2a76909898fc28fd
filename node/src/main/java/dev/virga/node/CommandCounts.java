package dev.virga.node;

import dev.virga.engine.api.Outcome;
import dev.virga.protocol.text.Verb;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * How often each command ran, and how it ended. Each event loop writes to its own, so counting
 * costs one plain increment; readers add them up, and may be a moment behind.
 */
@SuppressWarnings("EnumOrdinal") // They index an array that never leaves this process.
final class CommandCounts {
  private static final int OUTCOMES = Outcome.values().length;
  private static final int REQUESTS_COLUMN = OUTCOMES;
  private static final int COLUMNS = REQUESTS_COLUMN + 1;

  private final long[] counts = new long[Verb.values().length * COLUMNS];

  static CommandCounts sum(List<NodeWorker> workers) {
    CommandCounts sum = new CommandCounts();
    for (NodeWorker worker : workers) {
      Arrays.setAll(sum.counts, i -> sum.counts[i] + worker.counts.counts[i]);
    }
    return sum;
  }

  /** A request that the decoder rejected counts as {@link Verb#UNKNOWN}. */
  void countRequest(Verb verb) {
    counts[verb.ordinal() * COLUMNS + REQUESTS_COLUMN]++;
  }

  /** Once for each key of a request. */
  void countOutcome(Verb verb, Outcome outcome) {
    counts[verb.ordinal() * COLUMNS + outcome.ordinal()]++;
  }

  long requests(Verb verb) {
    return counts[verb.ordinal() * COLUMNS + REQUESTS_COLUMN];
  }

  long outcomes(Collection<Verb> verbs, Set<Outcome> outcomes) {
    long sum = 0;
    for (Verb verb : verbs) {
      for (Outcome outcome : outcomes) {
        sum += counts[verb.ordinal() * COLUMNS + outcome.ordinal()];
      }
    }
    return sum;
  }
}
