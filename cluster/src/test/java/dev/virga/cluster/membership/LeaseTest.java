package dev.virga.cluster.membership;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LeaseTest {
  private static final Duration TIMEOUT = Duration.ofSeconds(6);

  private long nowNanos = -Duration.ofSeconds(5).toNanos();

  @Test
  void lastsWithoutZooKeeperForAsLongAsTheProcessRuns() {
    Lease lease = new Lease(() -> nowNanos, TIMEOUT, false);

    assertThat(run(lease, 600)).isEqualTo(Lease.State.VALID);
  }

  @Test
  void endsInAPauseEvenBeforeTheTickerNotices() {
    Lease lease = new Lease(() -> nowNanos, TIMEOUT, false);

    pass(2);

    assertThat(lease.isValid()).isFalse();
    assertThat(run(lease, 5)).isEqualTo(Lease.State.LAPSED);
    assertThat(lease.isValid()).isFalse();
  }

  @Test
  void afterAPauseOnlyAFreshWordFromZooKeeperRenewsIt() {
    Lease lease = new Lease(() -> nowNanos, TIMEOUT, false);
    long beforePause = nowNanos;
    pass(10);
    lease.tick();

    lease.confirm(beforePause, TIMEOUT);
    assertThat(lease.isValid()).isFalse();

    lease.tick();
    lease.confirm(nowNanos, TIMEOUT);
    assertThat(lease.isValid()).isTrue();
  }

  @Test
  void isGivenUpOnATimeoutAfterThePause() {
    Lease lease = new Lease(() -> nowNanos, TIMEOUT, false);
    pass(10);

    assertThat(run(lease, 7)).isEqualTo(Lease.State.UNCONFIRMABLE);
  }

  @Test
  void whenFencedEndsWellWithinATimeoutOfTheLastContactAndStaysEnded() {
    Lease lease = new Lease(() -> nowNanos, TIMEOUT, true);
    IntStream.range(0, 20).forEach(unused -> makeContactAfterASecond(lease));

    assertThat(run(lease, 3)).isEqualTo(Lease.State.VALID);
    pass(1);
    assertThat(lease.isValid()).isFalse();
    assertThat(run(lease, 600)).isEqualTo(Lease.State.LAPSED);

    lease.confirm(nowNanos, TIMEOUT);
    assertThat(lease.isValid()).as("after a read").isFalse();
    makeContactAfterASecond(lease);
    assertThat(lease.isValid()).as("before the leader must have heard of the write").isFalse();
    makeContactAfterASecond(lease);
    makeContactAfterASecond(lease);
    assertThat(lease.isValid()).isTrue();
  }

  private void makeContactAfterASecond(Lease lease) {
    run(lease, 1);
    assertThat(lease.needsContact()).isTrue();
    lease.noteContact(nowNanos, TIMEOUT);
    lease.confirm(nowNanos, TIMEOUT);
  }

  private Lease.State run(Lease lease, int seconds) {
    Lease.State state = lease.tick();
    for (int i = 0; i < seconds; i++) {
      pass(1);
      state = lease.tick();
    }
    return state;
  }

  private void pass(int seconds) {
    nowNanos += Duration.ofSeconds(seconds).toNanos();
  }
}
