package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.ClusterConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Flushes during the chaos, and enters each flush in the {@link History} as a delete of its keys.
 */
final class Flusher {
  /** A delayed flush reaches a node that joins with the delay of a message. */
  private static final Duration LAG = Duration.ofMillis(500);

  private static final Duration DELAY = Duration.ofSeconds(2);

  /** Written and read by the flusher only, so that no newer write hides a survivor. */
  private static final List<String> SOON = keysOf("soon");

  private static final List<String> LATER = keysOf("later");

  final LongAdder flushes = new LongAdder();

  private final Recorder recorder;

  Flusher(Recorder recorder) {
    this.recorder = recorder;
  }

  /** Through a router among flushes of prefixes that do not exist, or with {@code virga admin}. */
  void flushAPrefixNow(Client router, ClusterConfig cluster, Random random) {
    SOON.forEach(key -> recorder.write(router, key, false));
    recorder.read(router, SOON);
    long start = System.nanoTime();
    if (random.nextInt(4) == 0) {
      boolean done = Admin.run(cluster, "flush --prefix soon --yes").status() == 0;
      record(SOON, done, start, System.nanoTime());
    } else {
      router.ask(
          random
              .ints(100, 0, Integer.MAX_VALUE)
              .mapToObj(i -> "flush_prefix none" + i)
              .collect(Collectors.joining("|")));
      boolean done = ask(router, "flush_prefix soon").matches("OK|NOT_FOUND");
      record(SOON, done, start, System.nanoTime());
    }
    recorder.read(router, SOON);
    Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(200));
  }

  /** It replaces an earlier deadline, which must then take nothing. */
  void flushAPrefixLater(Client router) {
    LATER.forEach(key -> recorder.write(router, key, false));
    long start = System.nanoTime();
    ask(router, "flush_prefix later 1");
    boolean replaced =
        ask(router, "flush_prefix later 3600").equals("OK")
            && System.nanoTime() - start < LAG.toNanos();
    if (!replaced) {
      record(LATER, false, start, System.nanoTime() + DELAY.toNanos());
    }
    flushLater(router, "flush_prefix later", LATER, LATER, () -> {});
  }

  /** The clients' keys are those that it takes besides its own. */
  void flushAllLater(Client router, List<String> clientsKeys, Runnable meanwhile) {
    List<String> quiet = keysOf("quiet");
    List<String> all = Stream.of(quiet, SOON, LATER, clientsKeys).flatMap(List::stream).toList();
    flushLater(router, "flush_all", all, quiet, meanwhile);
  }

  private void flushLater(
      Client router, String command, List<String> keys, List<String> probes, Runnable meanwhile) {
    long earliest = System.nanoTime() + DELAY.toNanos();
    boolean done = ask(router, command + " " + DELAY.toSeconds()).equals("OK");
    long latest = System.nanoTime() + DELAY.plus(LAG).toNanos();
    record(keys, done, earliest, latest);
    meanwhile.run();
    sleepUntil(earliest - LAG.toNanos());
    recorder.read(router, probes);
    probes.forEach(key -> recorder.write(router, key, false));
    sleepUntil(latest);
    recorder.read(router, probes);
  }

  private void record(List<String> keys, boolean done, long earliest, long latest) {
    keys.forEach(key -> recorder.noteRemoval(key, done, earliest, latest));
    flushes.add(done ? 1 : 0);
  }

  private String ask(Client router, String flush) {
    String reply = router.ask(flush);
    assertThat(reply).matches("OK|NOT_FOUND|SERVER_ERROR .*");
    if (reply.startsWith("SERVER_ERROR")) {
      recorder.errors.add(flush + ": " + reply);
    }
    return reply;
  }

  private static void sleepUntil(long nanos) {
    Uninterruptibles.sleepUninterruptibly(Duration.ofNanos(nanos - System.nanoTime()));
  }

  private static List<String> keysOf(String prefix) {
    return IntStream.range(0, 40).mapToObj(i -> prefix + ":" + i).toList();
  }
}
