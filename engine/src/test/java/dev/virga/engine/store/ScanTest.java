package dev.virga.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScanTest {
  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @ValueSource(ints = {1, 20, 2000})
  void listsEachLastingKeyOnceWhileTheIndexGrowsAndShrinks(int count) {
    Set<String> lasting = new HashSet<>();
    for (int i = 0; i < 5000; i++) {
      lasting.add("lasting:" + i);
      cache.set("lasting:" + i, "v");
    }
    List<String> listed = new ArrayList<>();
    long cursor = 0;
    int pages = 0;
    do {
      ScanPage<KeyInfo> page = cache.engine.scanKeys(cursor, count);
      page.entries().forEach(entry -> listed.add(entry.key().toString()));
      cursor = page.nextCursor();
      assertThat(cursor).isLessThan(1 << ScanPage.CURSOR_BITS);
      churn(pages++, 1000 / count + 1);
    } while (cursor != 0);

    listed.removeIf(key -> key.startsWith("passing:"));
    assertThat(listed).hasSameSizeAs(lasting);
    assertThat(new HashSet<>(listed)).isEqualTo(lasting);
  }

  @Test
  void leavesOutTheDeadAndEndsAtOnceInASmallCache() {
    cache.set("expired", Slice.EMPTY, Expiry.NOW);
    cache.set("flushed:1", "v");
    cache.set("live", Slice.EMPTY, Expiry.afterMillis(70));
    cache.engine.flushPrefix(Slice.of("flushed"), Expiry.NOW);

    assertThat(cache.engine.scanKeys(0, 20))
        .isEqualTo(
            new ScanPage<>(
                List.of(new KeyInfo(Slice.of("live"), ItemType.VALUE, Expiry.afterMillis(70), 40)),
                0));
  }

  @Test
  void listsEachPrefixOnceWithTheItemsOfAllShards() {
    for (int i = 0; i < 9000; i++) {
      cache.set("p" + i % 900 + ":" + i, "v");
    }
    Map<Slice, Long> listed = new HashMap<>();
    long cursor = 0;
    do {
      ScanPage<PrefixInfo> page = cache.engine.scanPrefixes(cursor, 20);
      assertThat(page.entries().size()).isLessThan(100);
      page.entries()
          .forEach(prefix -> listed.merge(prefix.name(), prefix.total().items(), Long::sum));
      cursor = page.nextCursor();
    } while (cursor != 0);

    assertThat(listed).hasSize(900);
    assertThat(listed.values()).containsOnly(10L);
  }

  private void churn(int page, int period) {
    if (page % (2 * period) == 0) {
      for (int i = 0; i < 25_000; i++) {
        cache.set("passing:" + i, "v");
      }
    } else if (page % period == 0) {
      cache.engine.flushPrefix(Slice.of("passing"), Expiry.NOW);
      cache.sweepAll();
    }
  }
}
