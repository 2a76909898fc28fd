package dev.virga.system.rig;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What the other tests rely on when they wait. */
class TimeoutsTest {
  @Test
  void theDefaultsAreInForce() {
    assertThat(await().until(Thread::currentThread, thread -> true))
        .isSameAs(Thread.currentThread());
  }

  /** A condition that is merely false, or {@code untilAsserted}, would start the period again. */
  @Test
  void oneFailedAssertionEndsAPeriodInWhichSomethingMustHold() {
    AtomicInteger polls = new AtomicInteger();

    assertThatThrownBy(
            () ->
                await()
                    .during(Duration.ofSeconds(30))
                    .until(
                        () -> {
                          assertThat(polls.incrementAndGet()).as("the lapse").isNotEqualTo(2);
                          return true;
                        }))
        .hasMessageContaining("the lapse");
  }
}
