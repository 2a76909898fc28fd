package dev.virga.node.role;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class HeartbeatTest {
  @Test
  void aNodeThatStaysHungIsStoppedButOneThatRecoversIsNot() throws InterruptedException {
    Semaphore answers = new Semaphore(3);
    CountDownLatch stopped = new CountDownLatch(1);
    CountDownLatch configured = new CountDownLatch(1);
    Runnable probe =
        () -> {
          Uninterruptibles.awaitUninterruptibly(configured);
          answers.acquireUninterruptibly();
        };
    try (Heartbeat heartbeat = new Heartbeat(probe, stopped::countDown, Duration.ofMillis(20))) {
      assertThat(heartbeat.setTimeoutMillis(500) && heartbeat.setFailStopMillis(3000)).isTrue();
      configured.countDown();

      assertThat(stopped.await(60, TimeUnit.SECONDS)).isTrue();
      assertThat(heartbeat.beats()).isEqualTo(3);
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
