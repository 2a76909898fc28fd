package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Timeouts;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;

/**
 * Counters and collections that only grow, each with one writer and a reader on another router.
 * Errors and misses are allowed. But each reply must fit some order of the writes in which all that
 * were acknowledged have taken effect, and each that got an error has at most once.
 */
final class Tallies implements AutoCloseable {
  private static final int KEYS_PER_WRITER = 30;
  private static final int MAX_ELEMENTS = 40_000;

  /** What is known of one key's count. */
  private static final class Tally {
    final String key;
    final boolean isList;

    /** The highest that any reply has shown. */
    final AtomicLong seen = new AtomicLong();

    final AtomicLong begun = new AtomicLong();

    Tally(String key, boolean isList) {
      this.key = key;
      this.isList = isList;
    }
  }

  final Queue<String> violations = new ConcurrentLinkedQueue<>();
  final LongAdder acknowledged = new LongAdder();
  final LongAdder errors = new LongAdder();

  private final List<CompletableFuture<Void>> clients = new ArrayList<>();
  private volatile boolean stopped;

  Tallies(List<Integer> routerPorts) {
    for (int writer = 0; writer < 2 * routerPorts.size(); writer++) {
      List<Tally> tallies = new ArrayList<>();
      for (int i = 0; i < KEYS_PER_WRITER; i++) {
        tallies.add(new Tally("tally:" + writer + "-" + i, i % 2 == 0));
      }
      int port = routerPorts.get(writer % routerPorts.size());
      try (Client client = new Client(port)) {
        tallies.forEach(tally -> create(new RespClient(client), tally));
      }
      keepDoing(port, tallies, this::write);
      keepDoing(routerPorts.get((writer + 1) % routerPorts.size()), tallies, this::read);
    }
  }

  /** Enough for each key to have been written several times. */
  void awaitTraffic() {
    long enough = acknowledged.sum() + 20L * KEYS_PER_WRITER;
    await("the writers have made progress")
        .until(
            () ->
                acknowledged.sum() >= enough
                    || clients.stream().anyMatch(CompletableFuture::isDone));
  }

  @Override
  public void close() {
    stopped = true;
    clients.forEach(Timeouts::join);
  }

  private void create(RespClient client, Tally tally) {
    write(client, tally);
    assertThat(tally.seen).hasValue(1);
  }

  private void write(RespClient client, Tally tally) {
    if (tally.isList && tally.begun.get() == MAX_ELEMENTS) {
      return;
    }
    long least = tally.seen.get() + 1;
    tally.begun.incrementAndGet();
    String reply =
        tally.isList ? ask(client, "RPUSH", tally.key, "e") : ask(client, "INCR", tally.key);
    (reply.startsWith("-") ? errors : acknowledged).increment();
    check(tally, reply, least);
  }

  private void read(RespClient client, Tally tally) {
    long least = tally.seen.get();
    String reply = ask(client, tally.isList ? "LLEN" : "GET", tally.key);
    if (!reply.equals("0") && !reply.equals("miss")) {
      check(tally, reply, least);
    }
  }

  private void check(Tally tally, String reply, long least) {
    if (!reply.startsWith("-")) {
      long count = Long.parseLong(reply);
      if (count < least || count > tally.begun.get()) {
        violations.add(
            "%s is %d, not from %d to %d".formatted(tally.key, count, least, tally.begun.get()));
      }
      tally.seen.accumulateAndGet(count, Math::max);
    }
  }

  /** A number, an error, or "miss". */
  private static String ask(RespClient resp, String... words) {
    resp.client().sendRaw(RespClient.encode(List.of(words)));
    String line = resp.client().line();
    return switch (line.charAt(0)) {
      case ':' -> line.substring(1);
      case '$' -> line.equals("$-1") ? "miss" : resp.client().line();
      default -> line;
    };
  }

  private void keepDoing(int port, List<Tally> tallies, BiConsumer<RespClient, Tally> step) {
    Runnable work =
        () -> {
          try (Client client = new Client(port)) {
            for (int i = 0; !stopped; i++) {
              step.accept(new RespClient(client), tallies.get(i % tallies.size()));
              LockSupport.parkNanos(1_000_000);
            }
          }
        };
    clients.add(CompletableFuture.runAsync(work, task -> new Thread(task).start()));
  }
}
