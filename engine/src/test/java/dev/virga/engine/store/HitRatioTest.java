package dev.virga.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Compares eviction with an exact LRU that holds as many items as the engine does at its fullest.
 */
class HitRatioTest {
  private static final int KEYS = 100_000;
  private static final int REQUESTS = 400_000;

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @CsvSource({"0.8,false", "1.0,false", "1.0,true"})
  void beatsLru(double skew, boolean withScans) {
    cache.restart(EngineConfig.ofMegabytes(4));
    List<String> trace = trace(skew, withScans);
    String value = "v".repeat(400);
    int hits = 0;
    long capacity = 0;
    for (int i = 0; i < trace.size(); i++) {
      if (cache.get(trace.get(i)) == null) {
        cache.set(trace.get(i), value);
        capacity = i % 10 == 0 ? Math.max(capacity, cache.engine.stats().items()) : capacity;
      } else {
        hits++;
      }
    }

    int lruHits = lruHits(trace, capacity);

    System.out.printf(
        "Zipf %.1f, scans %b: hit ratio %.3f, LRU %.3f%n",
        skew, withScans, 1.0 * hits / trace.size(), 1.0 * lruHits / trace.size());
    assertThat(hits).isGreaterThan(lruHits + trace.size() / 100);
  }

  private static List<String> trace(double skew, boolean withScans) {
    double[] cumulative = new double[KEYS];
    Arrays.setAll(cumulative, rank -> Math.pow(rank + 1, -skew));
    Arrays.parallelPrefix(cumulative, Double::sum);
    Random random = new Random(11);
    List<String> trace = new ArrayList<>();
    for (int i = 0; i < REQUESTS; i++) {
      boolean scanning = withScans && i % 60_000 >= 45_000;
      int rank = -1 - Arrays.binarySearch(cumulative, random.nextDouble() * cumulative[KEYS - 1]);
      trace.add(scanning ? "scan:" + i : "key:" + rank);
    }
    return trace;
  }

  private static int lruHits(List<String> trace, long capacity) {
    Set<String> byRecency = new LinkedHashSet<>();
    int hits = 0;
    for (String key : trace) {
      hits += byRecency.remove(key) ? 1 : 0;
      byRecency.add(key);
      if (byRecency.size() > capacity) {
        byRecency.remove(byRecency.iterator().next());
      }
    }
    return hits;
  }
}
