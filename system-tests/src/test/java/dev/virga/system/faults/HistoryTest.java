package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.system.faults.History.Read;
import dev.virga.system.faults.History.Write;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HistoryTest {
  @ParameterizedTest
  @CsvSource({
    "1, 25, 26, ''", // The second write is still under way.
    "1, 31, 32, stale",
    "2, 31, 32, ''",
    "2, 11, 12, invented",
    "9, 31, 32, invented",
    "3, 90, 91, ''", // A write that failed may take effect late,
    "2, 90, 91, ''" // or never.
  })
  void judgesARead(long value, long start, long end, String verdict) {
    History history = new History();
    history.add(new Write("k", 1, 0, 10));
    history.add(new Write("k", 2, 20, 30));
    history.add(new Write("k", 3, 15, History.NEVER));
    history.add(new Read("k", value, start, end));

    assertThat(String.join("", history.violations()).replaceFirst(":.*", "")).isEqualTo(verdict);
  }

  @ParameterizedTest
  @CsvSource({
    "5, 6, true, false, false", // The write is still under way.
    "11, 12, true, true, false",
    "15, 21, true, false, false", // The removal has begun.
    "31, 32, true, false, true",
    "31, 32, false, false, false",
    "51, 52, true, true, true" // The key has been written again.
  })
  void judgesAMissAndAHitAroundARemoval(
      long start, long end, boolean isCertain, boolean missIsNeedless, boolean hitIsStale) {
    History history = new History();
    history.add(new Write("k", 1, 0, 10));
    history.add(new History.Removal("k", 20, 30, isCertain));
    history.add(new Write("k", 2, 40, 50));
    history.add(new History.Miss("k", start, end));
    history.add(new Read("k", 1, start, end));

    assertThat(history.needlessMisses(History.NEVER)).hasSize(missIsNeedless ? 1 : 0);
    assertThat(history.violations()).hasSize(hitIsStale ? 1 : 0);
  }
}
