package dev.virga.system.rig;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Counters and timelines that are written in the background. Each writer has keys of its own, and
 * so knows what every reply must be: a miss, an error or a lost or repeated write fails it.
 */
public final class Ledger implements AutoCloseable {
  private static final int KEYS = 40;

  private final AtomicLong rounds = new AtomicLong();
  private final List<CompletableFuture<Void>> writers;
  private volatile boolean stopped;

  public Ledger(List<InetSocketAddress> routers) {
    writers =
        routers.stream()
            .map(
                router ->
                    CompletableFuture.runAsync(
                        () -> write(router), work -> new Thread(work).start()))
            .toList();
    awaitMore();
  }

  public void awaitMore() {
    long enough = rounds.get() + 4L * KEYS;
    await("more has been written")
        .until(
            () -> rounds.get() >= enough || writers.stream().anyMatch(CompletableFuture::isDone));
  }

  /** Throws whatever a writer met. */
  @Override
  public void close() {
    stopped = true;
    writers.forEach(Timeouts::join);
  }

  private void write(InetSocketAddress router) {
    String counter = "count:" + router.getPort() + "-";
    String timeline = "feed:" + router.getPort() + "-";
    String timelines =
        IntStream.range(0, KEYS).mapToObj(i -> timeline + i).collect(Collectors.joining(" "));
    try (Client client = new Client(router)) {
      for (int i = 0; i < KEYS; i++) {
        assertThat(
                client.ask(
                    "set " + counter + i + " 0 0 1|0|bop create " + timeline + i + " 0 0 50000"))
            .isEqualTo("STORED|CREATED");
      }
      for (int round = 0; !stopped; round++) {
        int key = round % KEYS;
        int times = round / KEYS + 1;
        assertThat(
                client.ask(
                    "incr %s 1|bop insert %s %d 1|p|bop count %2$s 0..%3$d"
                        .formatted(counter + key, timeline + key, round)))
            .isEqualTo(times + "|STORED|COUNT=" + times);
        if (round > KEYS && round % 7 == 0) {
          assertThat(
                  client.ask(
                      "bop smget %d %d %d..0 %d duplicate|%s"
                          .formatted(timelines.length(), KEYS, round, KEYS, timelines)))
              .isEqualTo(newest(timeline, round));
        }
        rounds.incrementAndGet();
        LockSupport.parkNanos(500_000);
      }
    }
  }

  private static String newest(String timeline, int round) {
    return IntStream.range(0, KEYS)
        .map(age -> round - age)
        .mapToObj(post -> timeline + post % KEYS + " 0 " + post + " 1 p|")
        .collect(
            Collectors.joining("", "ELEMENTS " + KEYS + "|", "MISSED_KEYS 0|TRIMMED_KEYS 0|END"));
  }
}
