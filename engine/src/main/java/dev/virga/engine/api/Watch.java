package dev.virga.engine.api;

import java.util.List;

/** Notices changes to some keys, by whomever. For its store's thread only. */
public interface Watch extends AutoCloseable {
  void add(Slice key);

  /** One entry for each {@link #add}. */
  List<Slice> keys();

  /** Whether any was written, or has gone. The answer holds while the keys are locked. */
  boolean isBroken();

  @Override
  void close();
}
