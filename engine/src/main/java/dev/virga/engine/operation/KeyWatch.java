package dev.virga.engine.operation;

import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Watch;
import dev.virga.engine.item.Shard;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.function.Consumer;

/** A {@link Watch}: it is entered in the shard of each key, which breaks it on any change. */
public final class KeyWatch implements Watch, Shard.Watcher {
  private final Access access;
  private final List<Slice> keys = new ArrayList<>();
  private volatile boolean broken;

  public KeyWatch(Access access) {
    this.access = access;
  }

  @Override
  public void add(Slice key) {
    withShardOf(key, shard -> addUnderLock(key, shard));
  }

  void addUnderLock(Slice key, Shard shard) {
    Slice kept = key.copy();
    keys.add(kept);
    shard.watches.computeIfAbsent(kept, unused -> new HashSet<>()).add(this);
  }

  /** As {@link #isBroken}, for one who has just looked the keys up. */
  boolean wasBroken() {
    return broken;
  }

  @Override
  public List<Slice> keys() {
    return keys;
  }

  @Override
  public boolean isBroken() {
    keys.forEach(key -> withShardOf(key, shard -> {}));
    return broken;
  }

  @Override
  public void close() {
    for (Slice key : keys) {
      withShardOf(
          key,
          shard ->
              shard.watches.computeIfPresent(
                  key, (unused, all) -> all.remove(this) && all.isEmpty() ? null : all));
    }
    keys.clear();
  }

  @Override
  public void keyChanged() {
    broken = true;
  }

  /** Looks the key up first, so that an item which has expired or been flushed is removed now. */
  private void withShardOf(Slice key, Consumer<Shard> action) {
    Shard shard = access.enter(key);
    try {
      access.find();
      action.accept(shard);
    } finally {
      access.leave();
    }
  }
}
