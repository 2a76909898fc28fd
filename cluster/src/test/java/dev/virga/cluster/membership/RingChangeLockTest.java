package dev.virga.cluster.membership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Only those who have answered the present lock are taken to live, and are waited for at length.
 */
class RingChangeLockTest {
  @ParameterizedTest
  @CsvSource({
    "this, true, 2000",
    "earlier, true, 550",
    "'', false, 550",
    ", true, 2000", // The first release does not name the lock.
    ", false, 550"
  })
  void aRequestWaitsLongerIfThePeersHaveAnswered(String lock, boolean alert, long millis) {
    Claim claim = new Claim("a:1", new IdleListener(), () -> 0);

    claim.follow(stateWith(answering(lock).with(ClusterState.ALERT, alert), Fields.NONE), 0, true);

    assertThat(claim.ownership().patienceNanos()).isEqualTo(TimeUnit.MILLISECONDS.toNanos(millis));
  }

  @ParameterizedTest
  @CsvSource({"this, false, 1500", "earlier, false, 300", ", false, 300", "this, true, 0"})
  void aGiverWaitsLongerForARouterThatHasAnswered(String lock, boolean hasSwitched, long millis) {
    String ring = hasSwitched ? new Ring(List.of("a:1", "b:1"), false).id() : "old";
    ClusterState state =
        stateWith(Fields.NONE, answering(lock).with(ClusterState.SETTLED_ON, ring));

    assertThat(new Claim("a:1", new IdleListener(), () -> 0).follow(state, 0, true))
        .isEqualTo(TimeUnit.MILLISECONDS.toNanos(millis));
  }

  @Test
  void aNodeConfirmsItsShareOfARingOnlyOnceItServesAllOfIt() {
    Claim claim = new Claim("a:1", new IdleListener(), () -> 0);
    String ring = new Ring(List.of("a:1", "b:1"), false).id();
    claim.follow(stateWith(Fields.NONE, Fields.NONE.with(ClusterState.SETTLED_ON, ring)), 0, true);
    assertThat(claim.servesShareOf(ring)).isFalse();

    claim.widen(claim.ownership().assigned(), List.of());

    assertThat(claim.servesShareOf(ring)).isTrue();
    assertThat(claim.servesShareOf("other")).isFalse();
  }

  private static Fields answering(String lock) {
    return lock == null ? Fields.NONE : Fields.NONE.with(ClusterState.LOCK_ID, lock);
  }

  private static ClusterState stateWith(Fields peer, Fields router) {
    Znode plain = new Znode(Fields.NONE, 0, 0);
    return new ClusterState(
        Map.of("a:1-host", plain, "b:1-host", plain),
        Map.of("a:1", plain, "b:1", new Znode(peer, 0, 0)),
        Map.of("r:1", new Znode(router, 0, 0)),
        Map.of("turn", new Znode(Fields.NONE.with("holder", "b:1").with("id", "this"), 0, 0)),
        Fields.NONE,
        false,
        true);
  }
}
