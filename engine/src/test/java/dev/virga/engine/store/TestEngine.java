package dev.virga.engine.store;

import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import dev.virga.engine.item.EngineInvariants;
import dev.virga.engine.item.Shards;
import dev.virga.engine.item.Sweeper;
import java.util.Random;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** An engine on a clock that the test moves, whose insides are checked after each test. */
public final class TestEngine implements AfterEachCallback, Clock {
  public static final long MB = 1 << 20;

  public Engine engine;
  public Store store;

  private volatile long monotonicMillis = -5_000;
  private volatile long unixMillis = 1_800_000_000_000L;

  public TestEngine() {
    restart(new EngineConfig(16 * MB, MB, true, (int) MB));
  }

  public void restart(EngineConfig config) {
    engine = new Engine(config, this, new Random(42));
    store = engine.openStore();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    EngineInvariants.check(engine.shards);
  }

  @Override
  public long monotonicMillis() {
    return monotonicMillis;
  }

  @Override
  public long unixMillis() {
    return unixMillis;
  }

  public Shards shards() {
    return engine.shards;
  }

  public synchronized void advance(long millis) {
    monotonicMillis += millis;
    unixMillis += millis;
    engine.tick();
  }

  synchronized void jumpWallClock(long millis) {
    unixMillis += millis;
  }

  void sweepAll() {
    boolean worked = true;
    while (worked) {
      worked = sweepOneStep();
    }
  }

  /** One step in each shard. Tells whether any had work. */
  boolean sweepOneStep() {
    return engine.shards.sum(shard -> shard.sweeper.step(Sweeper.Effort.STEADY) ? 1 : 0) > 0;
  }

  Outcome set(String key, String value) {
    return set(key, Slice.of(value), Expiry.NEVER);
  }

  Outcome set(String key, Slice value, Expiry expiry) {
    return store.values().store(Values.Mode.SET, Slice.of(key), 0, expiry, value, 0);
  }

  /** Null for a miss. */
  String get(String key) {
    Captured results = new Captured();
    store.values().get(Slice.of(key), results);
    return results.values.isEmpty() ? null : results.values.get(0);
  }

  public Outcome insert(String key, long bkey, Slice value, CollectionSpec create) {
    return store
        .btrees()
        .insert(
            Slice.of(key),
            new BTrees.Entry(Bkey.of(bkey), Slice.EMPTY, value),
            false,
            create,
            null);
  }

  Attributes attributes(String key) {
    return store.items().attributes(Slice.of(key));
  }

  public static CollectionSpec spec(int maxCount, OverflowAction action) {
    return new CollectionSpec(0, Expiry.NEVER, maxCount, action, true);
  }

  public static Slice bytes(Random random, int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return Slice.of(bytes);
  }

  /** Mostly small, and now and then large enough to lie outside its leaf. */
  static Slice element(Random random) {
    return bytes(random, random.nextInt(random.nextInt(10) == 0 ? 3000 : 30));
  }
}
