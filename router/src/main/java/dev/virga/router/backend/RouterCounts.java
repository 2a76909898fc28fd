package dev.virga.router.backend;

import dev.virga.transport.link.Call;
import java.util.stream.LongStream;

/** One event loop's counters. Only that loop writes them; readers may be a moment behind. */
@SuppressWarnings("EnumOrdinal") // They index arrays that never leave this process.
public final class RouterCounts {
  private final long[] failures = new long[Call.Failure.values().length];

  /** Multi-key replies that lack a node's keys. */
  public long degradedReplies;

  public void countFailure(Call.Failure failure) {
    failures[failure.ordinal()]++;
  }

  public long failures(Call.Failure failure) {
    return failures[failure.ordinal()];
  }

  public long failures() {
    return LongStream.of(failures).sum();
  }
}
