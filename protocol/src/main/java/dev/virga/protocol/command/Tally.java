package dev.virga.protocol.command;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import java.util.List;

/** Hears how a {@link BatchCommand} ended, for the statistics. */
public interface Tally {
  /** Counts one of its keys as a command. */
  void count(Slice key, Outcome outcome);

  /** Counts it once for all its keys. */
  void countOnce(List<Slice> keys, Outcome outcome);
}
