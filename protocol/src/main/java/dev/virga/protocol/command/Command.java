package dev.virga.protocol.command;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.protocol.Glob;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A decoded request. Its slices point into the input, and are good only as long as that is. */
public interface Command {
  /** See {@link Cost}. */
  default boolean mayTakeLong() {
    return false;
  }

  /** Reads key-value items; with {@code touch}, also gives each a new expiry. */
  record Get(Names keys, boolean withCas, @Nullable Expiry touch) implements Command {}

  /** Runs one query on each of several b+trees. */
  record BTreeMget(Names keys, BTreeQuery query) implements Command {
    @Override
    public boolean mayTakeLong() {
      return true;
    }
  }

  /** Merges the results of one query on many b+trees. */
  record Smget(List<Slice> keys, BTreeQuery query, SmgetMode mode) implements Command {
    @Override
    public boolean mayTakeLong() {
      return true;
    }
  }

  /** Removes the items of a prefix, or for null all items. */
  record Flush(@Nullable Slice prefix, Expiry when) implements Command {
    @Override
    public boolean mayTakeLong() {
      return true;
    }
  }

  /** Lists a page of keys or of prefixes. A null pattern or type lets all through. */
  record Scan(
      boolean prefixes, long cursor, int count, @Nullable Glob pattern, @Nullable ItemType type)
      implements Command {
    @Override
    public boolean mayTakeLong() {
      return true;
    }
  }

  /**
   * A step of a login. Without data it asks for the mechanisms; with a mechanism it starts anew.
   */
  record Sasl(@Nullable String mechanism, @Nullable Slice data) implements Command {}

  /** Asks for items of the hand-over that was offered under the name {@code offer}. */
  record Pull(String offer, Slice request) implements Command {
    @Override
    public boolean mayTakeLong() {
      return true;
    }
  }

  /** An administration command, whose arguments only the server that runs it can judge. */
  record Admin(List<String> arguments) implements Command {
    @Override
    public boolean mayTakeLong() {
      return true;
    }
  }
}
