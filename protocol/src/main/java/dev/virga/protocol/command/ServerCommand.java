package dev.virga.protocol.command;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Glob;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A command that needs more than a store: all of a server's items, or what it keeps for a client.
 */
public interface ServerCommand extends Command {
  /** The number of a connection's own watch. A router gives each of its clients another. */
  long OWN_WATCH = 0;

  @Override
  default boolean mayTakeLong() {
    return true;
  }

  /**
   * Removes the items of a prefix, or for null all items.
   *
   * @param evenIfEmpty whether it holds for a prefix that has no items yet
   */
  record Flush(@Nullable Slice prefix, Expiry when, boolean evenIfEmpty) implements ServerCommand {}

  /** Lists a page of keys or of prefixes. A null pattern lets all through. */
  record Scan(boolean prefixes, long cursor, int count, @Nullable Glob pattern, Set<ItemType> types)
      implements ServerCommand {
    public static final int MAX_COUNT = 2000;
    public static final Set<ItemType> ANY_TYPE = Set.of(ItemType.values());

    public boolean matches(Slice name) {
      return pattern == null || pattern.matches(name);
    }

    public boolean lists(KeyInfo item) {
      return types.contains(item.type()) && matches(item.key());
    }
  }

  /** Lists all keys that match, or ends in {@code OVERFLOWED} if a {@link KeyList} is too small. */
  record ListKeys(Glob pattern) implements ServerCommand {}

  record CountItems() implements ServerCommand {}

  /**
   * Has the next {@link Transaction} under this watch given up if one of the keys changes first.
   */
  record WatchKeys(long watch, List<Slice> keys) implements ServerCommand {
    @Override
    public boolean mayTakeLong() {
      return false;
    }
  }

  record Unwatch(long watch) implements ServerCommand {
    @Override
    public boolean mayTakeLong() {
      return false;
    }

    @Override
    public boolean touchesItems() {
      return false;
    }
  }

  /**
   * Runs commands with nothing between them, and ends the watch. It ends in {@code OK}, whatever
   * becomes of the steps; or in {@code NOT_FOUND}, with nothing done, if the watch is broken.
   *
   * @param watchedKeys how many keys a router has watched. If the node knows of fewer, some were
   *     watched on a connection that has broken since.
   */
  record Transaction(long watch, OptionalLong watchedKeys, List<? extends Request> steps)
      implements ServerCommand {
    @Override
    public List<Slice> keys() {
      return steps.stream().flatMap(step -> step.command().keys().stream()).toList();
    }

    @Override
    public boolean mayTakeLong() {
      return steps.size() > Cost.FEW
          || steps.stream().anyMatch(step -> step.command().mayTakeLong());
    }
  }
}
