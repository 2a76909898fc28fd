package dev.virga.engine.store;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.api.Values;
import dev.virga.engine.item.Item;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Runs a workload on the engine, and on an exact LRU with as many bytes. There an item costs what
 * it does in the engine, and none are lost to holes. The ratios are in percent.
 */
record HitRatios(double virga, double lru) {
  private static final int INDEX_BYTES = 5;
  private static final byte[] ZEROES = new byte[1 << 20];

  /** Prints the table for a cache of this many megabytes, or the rows that match a pattern. */
  public static void main(String[] arguments) {
    int megabytes = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 64;
    System.out.println("| Workload | Virga | LRU |\n|---|--:|--:|");
    for (String name : Workloads.ALL.keySet()) {
      if (arguments.length < 2 || name.matches(arguments[1])) {
        HitRatios ratios = of(name, new TestEngine(), megabytes);
        System.out.printf("| %s | %.1f | %.1f |%n", name, ratios.virga(), ratios.lru());
      }
    }
  }

  static HitRatios of(String workload, TestEngine engine, int megabytes) {
    engine.restart(EngineConfig.ofMegabytes(megabytes));
    long bytes = (long) megabytes << 20;
    return new HitRatios(
        run(workload, new OnEngine(engine), bytes), run(workload, new Lru(bytes), bytes));
  }

  private static double run(String workload, Counting cache, long bytes) {
    int items = (int) (bytes / cost(Workloads.VALUE_BYTES));
    Workloads.ALL.get(workload).accept(new Workloads(cache, items));
    return 100.0 * cache.hits / cache.reads;
  }

  private static int cost(int valueBytes) {
    return Item.blockBytes(keyOf(0).length(), 0, 0) + valueBytes + INDEX_BYTES;
  }

  private static Slice keyOf(long key) {
    return Slice.of("key:" + Long.toHexString(key | 1L << 44));
  }

  private abstract static class Counting implements Workloads.Cache {
    long millis;
    long reads;
    long hits;

    abstract boolean finds(long key);

    @Override
    public boolean get(long key) {
      millis++;
      reads++;
      boolean found = finds(key);
      hits += found ? 1 : 0;
      return found;
    }

    @Override
    public void startCounting() {
      reads = 0;
      hits = 0;
    }
  }

  private static final class OnEngine extends Counting implements ValueSink {
    private static final int TICK_MILLIS = 50;

    private final TestEngine engine;

    OnEngine(TestEngine engine) {
      this.engine = engine;
    }

    @Override
    boolean finds(long key) {
      if (millis % TICK_MILLIS == 0) {
        engine.advance(TICK_MILLIS);
      }
      return engine.store.values().get(keyOf(key), this) == Outcome.OK;
    }

    @Override
    public void set(long key, int bytes, int lifetimeMillis) {
      Expiry expiry = lifetimeMillis == 0 ? Expiry.NEVER : Expiry.afterMillis(lifetimeMillis);
      Slice value = new Slice(ZEROES, 0, bytes);
      engine.store.values().store(Values.Mode.SET, keyOf(key), 0, expiry, value, 0);
    }

    @Override
    public boolean reserve(long bytes) {
      return true;
    }

    @Override
    public void value(Slice key, int flags, long cas, Payload value) {}
  }

  private static final class Lru extends Counting {
    private record Entry(int bytes, long deadline) {}

    private final Map<Long, Entry> byRecency = new LinkedHashMap<>(16, 0.75f, true);
    private long freeBytes;

    Lru(long bytes) {
      freeBytes = bytes;
    }

    @Override
    boolean finds(long key) {
      Entry entry = byRecency.get(key);
      return entry != null && entry.deadline() > millis;
    }

    @Override
    public void set(long key, int bytes, int lifetimeMillis) {
      long deadline = lifetimeMillis == 0 ? Long.MAX_VALUE : millis + lifetimeMillis;
      Entry old = byRecency.put(key, new Entry(cost(bytes), deadline));
      freeBytes -= cost(bytes) - (old == null ? 0 : old.bytes());
      for (Iterator<Entry> oldest = byRecency.values().iterator(); freeBytes < 0; oldest.remove()) {
        freeBytes += oldest.next().bytes();
      }
    }
  }
}
