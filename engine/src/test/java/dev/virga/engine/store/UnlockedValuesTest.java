package dev.virga.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import dev.virga.engine.item.Shard;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class UnlockedValuesTest {
  private static final List<Slice> KEYS = List.of(Slice.of("p:a"), Slice.of("p:b"));

  @RegisterExtension final TestEngine cache = new TestEngine();

  @Test
  void aHotValueIsReadWithoutItsLock() {
    prefetchHot();
    Shard shard = cache.engine.shards.of(cache.engine.shards.hasher.hash(KEYS.get(1)));
    long version = shard.lockVersion();

    assertThat(read(cache.store, KEYS, 1)).containsExactly("b");
    assertThat(cache.get("p:b")).isEqualTo("b");
    assertThat(shard.wasFreeSince(version)).isTrue();
  }

  @Test
  void alsoWhileAnotherPrefixAwaitsItsPurge() {
    prefetchHot();
    for (int i = 0; i < 1000; i++) {
      cache.set("other:" + i, "v");
    }
    cache.engine.flushPrefix(Slice.of("other"), Expiry.NOW);
    Shard shard = cache.engine.shards.of(cache.engine.shards.hasher.hash(KEYS.get(1)));
    assertThat(shard.call(locked -> locked.sweeper.isPurging()).booleanValue()).isTrue();
    long version = shard.lockVersion();

    assertThat(cache.get("p:b")).isEqualTo("b");
    assertThat(shard.wasFreeSince(version)).isTrue();
  }

  @ParameterizedTest
  @MethodSource("ends")
  void whatWentAfterThePrefetchIsAMiss(String how, boolean direct) {
    if (how.equals("flushed later")) {
      cache.engine.flushAll(Expiry.afterMillis(10));
    }
    prefetchHot();
    switch (how) {
      case "deleted" -> cache.store.items().delete(KEYS.get(1));
      case "expired" -> cache.advance(1000);
      case "flushed" -> cache.engine.flushPrefix(Slice.of("p"), Expiry.NOW);
      case "flushed later" -> cache.advance(10);
      default -> cache.engine.hide(key -> true);
    }

    assertThat(direct ? cache.get("p:b") == null : read(cache.store, KEYS, 1).isEmpty()).isTrue();
  }

  @Test
  void anotherListThanTheLastPrefetchedGetsItsOwnValues() {
    prefetchHot();

    assertThat(read(cache.store, List.of(KEYS.get(1), KEYS.get(0)), 1)).containsExactly("a");
  }

  @Test
  void valuesThatAreBeingOverwrittenAreNeverTornOrOld() throws Exception {
    List<Slice> keys = IntStream.range(0, 8).mapToObj(i -> Slice.of("k" + i)).toList();
    keys.forEach(key -> cache.set(key.toString(), valueOf(0), Expiry.NEVER));
    AtomicInteger written = new AtomicInteger();
    AtomicBoolean done = new AtomicBoolean();
    Runnable overwrite =
        () -> {
          Values values = cache.engine.openStore().values();
          for (int round = 1; !done.get(); written.set(round++)) {
            for (Slice key : keys) {
              values.store(Values.Mode.SET, key, 0, Expiry.NEVER, valueOf(round), 0);
            }
          }
        };
    CompletableFuture<Void> writer = CompletableFuture.runAsync(overwrite);
    try {
      for (int step = 0; step < 300_000; step++) {
        cache.store.prefetch(keys);
        int atLeast = written.get();
        int index = step % keys.size();
        String value =
            step % 3 == 0 ? cache.get("k" + index) : read(cache.store, keys, index).get(0);
        int round = Integer.parseInt(value.substring(0, value.indexOf(',')));

        assertThat(round >= atLeast && value.equals(valueOf(round).toString())).as(value).isTrue();
      }
    } finally {
      done.set(true);
      writer.get(1, TimeUnit.MINUTES);
    }
  }

  private static Stream<Arguments> ends() {
    return Stream.of("deleted", "expired", "flushed", "flushed later", "hidden")
        .flatMap(how -> Stream.of(Arguments.of(how, true), Arguments.of(how, false)));
  }

  /** Mostly as long as the last, so that it is overwritten where it lies. */
  private static Slice valueOf(int round) {
    return Slice.of((round + ",").repeat(round / 8 % 40 + 1));
  }

  private void prefetchHot() {
    cache.set("p:a", "a");
    cache.set("p:b", Slice.of("b"), Expiry.afterMillis(1000));
    for (int read = 0; read < 3; read++) {
      KEYS.forEach(key -> cache.get(key.toString()));
    }
    cache.store.prefetch(KEYS);
  }

  private static List<String> read(Store store, List<Slice> keys, int index) {
    Captured results = new Captured();
    store.getPrefetched(keys, index, results);
    return results.values;
  }
}
