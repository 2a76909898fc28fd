package dev.virga.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("long")
class HitRatioTest {
  private static final double MOST_POINTS_BEHIND = 2;

  private static final Map<String, Integer> LEADS =
      Map.of(
          "Zipf 0.6", 4,
          "Zipf 0.8", 4,
          "Zipf 1.0", 2,
          "Zipf with scans", 3,
          "Loop of 1.2", 40,
          "Write, read 0.8 later", 60,
          "Hot set of 0.7, beside unread writes", 25,
          "Newest first", 1,
          "Mixed sizes", 4,
          "Mixed lifetimes", 2);

  @RegisterExtension final TestEngine cache = new TestEngine();

  static Set<String> workloads() {
    assertThat(Workloads.ALL).containsKeys(LEADS.keySet().toArray(String[]::new));
    return Workloads.ALL.keySet();
  }

  @ParameterizedTest
  @MethodSource("workloads")
  void staysCloseToLruOrAhead(String workload) {
    HitRatios ratios = HitRatios.of(workload, cache, 4);

    assertThat(ratios.virga() - ratios.lru())
        .isGreaterThan(LEADS.containsKey(workload) ? LEADS.get(workload) : -MOST_POINTS_BEHIND);
  }

  @Test
  void aFullCacheKeepsWhatIsReadOnceAQuarterOfItsSizeLater() {
    cache.restart(EngineConfig.ofMegabytes(64));
    Slice value = Slice.of(new byte[1024]);
    for (int i = 0; i < 150_000; i++) {
      cache.set("old" + i, value, Expiry.NEVER);
    }
    int hits = 0;

    for (int i = 0; i < 115_000; i++) {
      cache.set("job" + i, value, Expiry.NEVER);
      hits += cache.get("job" + (i - 15_000)) == null ? 0 : 1;
    }

    assertThat(hits).isGreaterThan(99_000);
  }
}
