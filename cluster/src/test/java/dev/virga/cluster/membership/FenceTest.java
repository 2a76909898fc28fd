package dev.virga.cluster.membership;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Runs a fence against a model of a follower that reports to its leader every half tick. */
class FenceTest {
  private static final long MILLI = 1_000_000;

  @Property(tries = 200, seed = "1")
  void closesBeforeTheLeaderCanEndTheSessionWheneverTheFollowerIsCutOff(@ForAll long seed) {
    Random random = new Random(seed);
    int timeoutMillis = 1000 + random.nextInt(9000);
    Duration timeout = Duration.ofMillis(timeoutMillis);
    int halfTickMillis = timeoutMillis / (4 + random.nextInt(4));
    Fence fence = new Fence(0);
    long expiresAt = timeoutMillis;
    long pausedUntil = 0;
    boolean heard = false;

    for (long now = 0; now < Math.min(expiresAt, 5L * timeoutMillis); now++) {
      if (now % halfTickMillis == 0 && heard) {
        expiresAt = now + timeoutMillis;
        heard = false;
      }
      if (now >= pausedUntil && fence.needsContact(now * MILLI, timeout)) {
        heard = true;
        fence.noteContact(now * MILLI, now * MILLI, timeout);
        pausedUntil = now + (random.nextInt(8) == 0 ? random.nextInt(timeoutMillis) : 0);
        assertThat(fence.closesAtNanos(timeout)).isLessThan(expiresAt * MILLI);
      }
    }
  }

  @Property(tries = 20, seed = "1")
  void staysHalfATimeoutAheadWhileContactsSucceed(@ForAll long seed) {
    Random random = new Random(seed);
    Duration timeout = Duration.ofSeconds(6);
    Fence fence = new Fence(0);

    for (long now = 0; now < 60_000 * MILLI; now += random.nextInt(50) * MILLI) {
      if (fence.needsContact(now, timeout)) {
        fence.noteContact(now, now + random.nextInt(20) * MILLI, timeout);
      }
      assertThat(fence.closesAtNanos(timeout) - now).isGreaterThan(timeout.toNanos() / 2);
    }
  }
}
