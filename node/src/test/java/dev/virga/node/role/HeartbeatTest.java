package dev.virga.node.role;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class HeartbeatTest {
  @Test
  void aNodeThatStaysHungIsStoppedButOneThatRecoversIsNot() throws InterruptedException {
    Semaphore answers = new Semaphore(0);
    AtomicInteger probes = new AtomicInteger();
    CountDownLatch stopped = new CountDownLatch(1);
    CountDownLatch configured = new CountDownLatch(1);
    Runnable probe =
        () -> {
          Uninterruptibles.awaitUninterruptibly(configured);
          // The first outlasts two timeouts and then recovers, and the fourth hangs for good.
          int number = probes.incrementAndGet();
          if (number == 1) {
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(1200));
          } else if (number > 3) {
            answers.acquireUninterruptibly();
          }
        };
    try (Heartbeat heartbeat = new Heartbeat(probe, stopped::countDown, Duration.ofMillis(20))) {
      assertThat(heartbeat.setTimeoutMillis(500) && heartbeat.setFailStopMillis(3000)).isTrue();
      configured.countDown();

      assertThat(stopped.await(60, TimeUnit.SECONDS)).isTrue();
      assertThat(heartbeat.beats()).isEqualTo(3);
      assertThat(heartbeat.totalMillis()).isGreaterThanOrEqualTo(1200);
      answers.release();
    }
  }

  @Test
  void theTimeoutMustStayBelowTheFailStop() {
    try (Heartbeat heartbeat = new Heartbeat(() -> {}, () -> {})) {
      assertThat(heartbeat.setTimeoutMillis(60_001)).isFalse();
      assertThat(heartbeat.setFailStopMillis(9999)).isFalse();
      assertThat(heartbeat.setFailStopMillis(0) && heartbeat.setTimeoutMillis(300_000)).isTrue();
    }
  }
}
