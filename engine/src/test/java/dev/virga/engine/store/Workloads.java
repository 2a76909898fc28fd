package dev.virga.engine.store;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntUnaryOperator;

/** Seeded access patterns, scaled to a cache. Sizes are in <em>fills</em> of that cache. */
final class Workloads {
  static final int VALUE_BYTES = 400;

  /** What a workload runs on. */
  interface Cache {
    boolean get(long key);

    /** A lifetime of 0 is for ever. */
    void set(long key, int bytes, int lifetimeMillis);

    /** Forgets the hits and misses so far. */
    void startCounting();
  }

  static final Map<String, Consumer<Workloads>> ALL = new LinkedHashMap<>();

  static {
    for (double skew : new double[] {0.3, 0.6, 0.8, 1.0, 1.2}) {
      ALL.put("Zipf " + skew, run -> run.zipf(skew, 30));
    }
    ALL.put("Zipf with scans", Workloads::zipfWithScans);
    for (double size : new double[] {0.9, 1.2, 2}) {
      ALL.put("Loop of " + size, run -> run.loop(size));
    }
    for (double gap : new double[] {0.05, 0.25, 0.45, 0.8}) {
      ALL.put("Write, read " + gap + " later", run -> run.fill(2).writeThenRead(gap, 0));
    }
    ALL.put("Write, read 0.25 later, beside Zipf", run -> run.writeThenRead(0.25, 1));
    ALL.put(
        "Write, read 0.4 later, after Zipf", run -> run.zipf(1, 20).anew().writeThenRead(0.4, 0));
    ALL.put(
        "Zipf 0.9, after write and read", run -> run.writeThenRead(0.4, 0).anew().zipf(0.9, 10));
    ALL.put("Zipf, then a loop of 0.8", run -> run.zipf(1, 20).loop(0.8));
    ALL.put("Write, read at random", Workloads::writeThenReadAtRandom);
    ALL.put("Miss, read again 0.3 later", run -> run.readTwice(0.3));
    ALL.put("Hot set of 0.3, shifting often", run -> run.shifting(0.3, 4));
    ALL.put("Hot set of 0.8, shifting often", run -> run.shifting(0.8, 4));
    ALL.put("Hot set of 0.5, shifting seldom", run -> run.shifting(0.5, 20));
    ALL.put("Hot set of 0.7, sliding", run -> run.sliding(0.7));
    ALL.put("Hot set of 0.7, beside unread writes", run -> run.besideUnreadWrites(0.7));
    ALL.put("Newest first", Workloads::newestFirst);
    ALL.put("Mixed sizes", Workloads::mixedSizes);
    ALL.put("Mixed lifetimes", Workloads::mixedLifetimes);
  }

  private final Cache cache;
  private final int items;
  private final Random random = new Random(11);
  private long nextFreshKey = 1L << 32;

  Workloads(Cache cache, int itemsInAFill) {
    this.cache = cache;
    this.items = itemsInAFill;
  }

  private Workloads zipf(double skew, int fills) {
    IntUnaryOperator keys = zipfian(skew, 10 * items);
    for (int i = 0; i < fills * items; i++) {
      fetch(keys.applyAsInt(i));
    }
    return this;
  }

  private void zipfWithScans() {
    IntUnaryOperator keys = zipfian(1, 10 * items);
    for (int i = 0; i < 30 * items; i++) {
      fetch(i % (6 * items) >= 4.5 * items ? nextFreshKey++ : keys.applyAsInt(i));
    }
  }

  private void loop(double fills) {
    for (int i = 0; i < 15 * items; i++) {
      fetch(nextFreshKey + i % count(fills));
    }
  }

  private Workloads fill(double fills) {
    for (int i = 0; i < count(fills); i++) {
      cache.set(nextFreshKey++, VALUE_BYTES, 0);
    }
    return this;
  }

  private Workloads anew() {
    cache.startCounting();
    return this;
  }

  private Workloads writeThenRead(double gap, int zipfReadsPerWrite) {
    IntUnaryOperator keys = zipfian(1, 10 * items);
    for (int i = 0; i < 6 * items; i++) {
      cache.set(nextFreshKey++, VALUE_BYTES, 0);
      if (i >= count(gap)) {
        cache.get(nextFreshKey - 1 - count(gap));
      }
      for (int read = 0; read < zipfReadsPerWrite; read++) {
        fetch(keys.applyAsInt(i));
      }
    }
    return this;
  }

  private void writeThenReadAtRandom() {
    for (int i = 0; i < 8 * items; i++) {
      cache.set(nextFreshKey++, VALUE_BYTES, 0);
      int age = (int) (-Math.log(1 - random.nextDouble()) * count(0.3));
      cache.get(nextFreshKey - 1 - Math.min(age, i));
    }
  }

  private void readTwice(double gap) {
    fill(2);
    for (int i = 0; i < 6 * items; i++) {
      fetch(i + count(gap));
      fetch(i);
    }
  }

  private void shifting(double size, int readsPerKey) {
    for (int i = 0; i < 30 * items; i++) {
      fetch((long) i / (count(size) * readsPerKey) * items + random.nextInt(count(size)));
    }
  }

  private void sliding(double size) {
    for (int i = 0; i < 30 * items; i++) {
      fetch(i / 4 + random.nextInt(count(size)));
    }
  }

  private void besideUnreadWrites(double size) {
    for (int i = 0; i < 15 * items; i++) {
      fetch(random.nextInt(count(size)));
      cache.set(nextFreshKey++, VALUE_BYTES, 0);
    }
  }

  /** As in a feed: the older an item, the less it is read. */
  private void newestFirst() {
    IntUnaryOperator ages = zipfian(0.9, 10 * items);
    for (int i = 0; i < 30 * items; i++) {
      if (i % 5 == 0) {
        cache.set(nextFreshKey++, VALUE_BYTES, 0);
      } else {
        fetch(nextFreshKey - 1 - ages.applyAsInt(i));
      }
    }
  }

  /** From 16 bytes to 16 KB, evenly on a log scale. */
  private void mixedSizes() {
    IntUnaryOperator keys = zipfian(0.9, 3 * items);
    for (int i = 0; i < 10 * items; i++) {
      int key = keys.applyAsInt(i);
      if (!cache.get(key)) {
        cache.set(key, (int) (16 * Math.pow(1024, key * 0.618034 % 1)), 0);
      }
    }
  }

  /** A read takes a millisecond. */
  private void mixedLifetimes() {
    IntUnaryOperator keys = zipfian(0.9, 10 * items);
    int[] lifetimes = {items / 10, items, 10 * items, 0};
    for (int i = 0; i < 30 * items; i++) {
      int key = keys.applyAsInt(i);
      if (!cache.get(key)) {
        cache.set(key, VALUE_BYTES, lifetimes[key % lifetimes.length]);
      }
    }
  }

  private void fetch(long key) {
    if (!cache.get(key)) {
      cache.set(key, VALUE_BYTES, 0);
    }
  }

  private int count(double fills) {
    return (int) (fills * items);
  }

  private IntUnaryOperator zipfian(double skew, int keys) {
    double[] cumulative = new double[keys];
    Arrays.setAll(cumulative, rank -> Math.pow(rank + 1, -skew));
    for (int rank = 1; rank < keys; rank++) {
      cumulative[rank] += cumulative[rank - 1];
    }
    return step -> -1 - Arrays.binarySearch(cumulative, random.nextDouble() * cumulative[keys - 1]);
  }
}
