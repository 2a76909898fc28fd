package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ConcurrencyTest {
  private static final int THREADS = 8;
  private static final int STEPS = 30_000;
  private static final Slice SCORES = Slice.of("scores");

  @RegisterExtension final TestEngine cache = new TestEngine();

  @Test
  void mixedCommandsUnderEvictionLoseNoIncrementAndLeakNothing() throws Exception {
    cache.restart(new EngineConfig(8 * MB, MB, true, (int) MB));
    cache
        .store
        .items()
        .create(SCORES, ItemType.BTREE, new CollectionSpec(0, Expiry.STICKY, 0, null, true));
    for (int i = 0; i < 10; i++) {
      cache.set("counter" + i, Slice.of("0"), Expiry.STICKY);
      cache.insert("scores", i, Slice.of("0"), null);
    }
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      List<Callable<Object>> workers = new ArrayList<>();
      for (int i = 0; i < THREADS; i++) {
        Random random = new Random(i);
        workers.add(Executors.callable(() -> work(cache.engine.openStore(), random)));
      }
      for (Future<Object> worker : threads.invokeAll(workers, 2, TimeUnit.MINUTES)) {
        worker.get();
      }
    } finally {
      threads.shutdownNow();
    }

    Captured scores = new Captured();
    cache.store.btrees().get(SCORES, BTreeQuery.all(BkeyRange.of(0, 9)), Removal.KEEP, scores);
    assertThat(scores.values.stream().mapToLong(Long::parseLong).sum()).isEqualTo(THREADS * STEPS);
    assertThat(
            IntStream.range(0, 10).mapToLong(i -> Long.parseLong(cache.get("counter" + i))).sum())
        .isEqualTo(THREADS * STEPS);
    assertThat(cache.engine.stats().evictions()).isGreaterThan(1000);
    assertThat(cache.engine.stats().refusals()).isZero();
  }

  private void work(Store store, Random random) {
    for (int step = 0; step < STEPS; step++) {
      Captured results = new Captured();
      store.values().adjust(Slice.of("counter" + step % 10), new Delta(true, 1), null, results);
      store.btrees().adjust(SCORES, Bkey.of(step % 10), new Delta(true, 1), null, results);
      int id = random.nextInt(random.nextBoolean() ? 100 : 20_000);
      runSomeCommand(store, random, id, results);
      for (String value : results.values) {
        assertThat(value.equals(valueOf(id, value.length()).toString()))
            .as("a value is its key's own")
            .isTrue();
      }
    }
  }

  private void runSomeCommand(Store store, Random random, int id, Captured results) {
    Slice key = Slice.of("p" + id % 50 + ":" + id);
    Slice element = valueOf(id, random.nextInt(random.nextInt(8) == 0 ? 2500 : 60));
    Expiry expiry = random.nextInt(4) == 0 ? Expiry.afterMillis(50) : Expiry.NEVER;
    switch (random.nextInt(12)) {
      case 0, 1, 2 ->
          store
              .values()
              .store(
                  Values.Mode.SET,
                  key,
                  0,
                  expiry,
                  random.nextInt(15) == 0 ? valueOf(id, 60_000) : element,
                  0);
      case 3 -> store.values().get(key, results);
      case 4 -> store.lists().insert(key, -1, element, spec(50, null));
      case 5 -> store.sets().insert(key, element, spec(0, null));
      case 6 ->
          store
              .maps()
              .insert(key, Slice.of("f" + random.nextInt(99)), element, true, spec(0, null));
      case 7 ->
          store
              .btrees()
              .insert(
                  key,
                  new BTrees.Entry(Bkey.of(random.nextInt(999)), Slice.EMPTY, element),
                  true,
                  spec(80, null),
                  null);
      case 8 -> {
        store.lists().get(key, 0, 5, Removal.KEEP, results);
        store.sets().get(key, 3, Removal.DROP, results);
        store.maps().get(key, List.of(), Removal.KEEP, results);
      }
      case 9 ->
          store
              .btrees()
              .smget(
                  List.of(key),
                  new BTreeQuery(BkeyRange.of(999, 0), null, 0, 9),
                  SmgetMode.UNIQUE,
                  results)
              .elements()
              .forEach(hit -> results.values.add(hit.value().toString()));
      case 10 ->
          store.items().delete(Slice.of("p" + id % 50 + ":" + (id + 50 * random.nextInt(9))));
      default -> disturb(random);
    }
  }

  private void disturb(Random random) {
    switch (random.nextInt(200)) {
      case 0 -> cache.engine.flushPrefix(Slice.of("p" + random.nextInt(50)), Expiry.NOW);
      case 1, 2, 3 -> cache.advance(10);
      case 4, 5, 6 -> cache.sweepOneStep();
      default -> cache.engine.scanKeys(random.nextInt(1 << ScanPage.CURSOR_BITS), 5);
    }
  }

  private static Slice valueOf(int id, int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) (id * 31 + i + length);
    }
    return Slice.of(bytes);
  }
}
