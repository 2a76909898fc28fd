package dev.virga.router.fanout;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmgetQuotasTest {
  @ParameterizedTest
  @CsvSource({"3,50", "3,500", "10,100", "100,50", "100,2000"})
  void winnersSpreadAtRandomSeldomUseUpAQuota(int nodes, int wanted) {
    Random random = new Random(1);
    int quota = SmgetQuotas.quota(wanted, 1.0 / nodes, nodes);
    int secondRounds = 0;
    for (int request = 0; request < 1000; request++) {
      int[] winners = new int[nodes];
      random.ints(wanted, 0, nodes).forEach(node -> winners[node]++);
      secondRounds += Arrays.stream(winners).anyMatch(count -> count >= quota) ? 1 : 0;
    }
    assertThat(quota).isLessThan(wanted * 6 / 10);
    assertThat(secondRounds).isLessThan(50);
  }

  @Test
  void quotasStopWhileSetbacksLastAndThenReturn() {
    SmgetQuotas quotas = new SmgetQuotas();
    quotas.note(true);
    assertThat(quotas.pay()).isTrue();
    IntStream.range(0, 4).forEach(i -> quotas.note(true));
    assertThat(quotas.pay()).isFalse();
    IntStream.range(0, 30).forEach(i -> quotas.note(false));
    assertThat(quotas.pay()).isTrue();
  }
}
