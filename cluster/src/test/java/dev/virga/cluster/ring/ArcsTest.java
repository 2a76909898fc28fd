package dev.virga.cluster.ring;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArcsTest {
  /** So few that the bounds of two sets often meet. */
  private static final int POSITIONS = 200;

  private final Random random = new Random(20261221);

  @Test
  void combinesAsRangeSetsDo() {
    for (int round = 0; round < 2000; round++) {
      ImmutableRangeSet<Long> left = randomRanges();
      ImmutableRangeSet<Long> right = randomRanges();
      assertSame(arcsOf(left).and(arcsOf(right)), left.intersection(right));
      assertSame(arcsOf(left).or(arcsOf(right)), left.union(right));
      assertSame(arcsOf(left).without(arcsOf(right)), left.difference(right));
    }
  }

  @Test
  void readsWhatItWrote() {
    for (int round = 0; round < 200; round++) {
      Arcs arcs = Arcs.ALL.without(arcsOf(randomRanges()));
      assertThat(Arcs.parse(arcs.format())).isEqualTo(arcs);
    }
    assertThat(Arcs.ALL.format()).isEqualTo("0-4294967296");
  }

  @Test
  void joinsArcsThatTouchAndSkipsEmptyOnes() {
    Arcs.Builder arcs = new Arcs.Builder();
    arcs.add(0, 0);
    arcs.add(0, 3);
    arcs.add(3, 5);
    arcs.add(5, 5);
    arcs.add(6, 6);
    arcs.add(7, 9);
    assertThat(arcs.build().format()).isEqualTo("0-5,7-9");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "1",
        "1-2,",
        "a-b",
        "-1-2",
        "5-5",
        "5-4",
        "1-5,4-9",
        "7-9,1-2",
        "0-4294967297"
      })
  void refusesAnythingElse(String text) {
    assertThat(Arcs.parse(text)).isNull();
  }

  private ImmutableRangeSet<Long> randomRanges() {
    RangeSet<Long> ranges = TreeRangeSet.create();
    for (int left = random.nextInt(60); left > 0; left--) {
      long start = random.nextInt(POSITIONS);
      ranges.add(Range.closedOpen(start, start + 1 + random.nextInt(3)));
    }
    return ImmutableRangeSet.copyOf(ranges);
  }

  private static Arcs arcsOf(RangeSet<Long> ranges) {
    Arcs.Builder arcs = new Arcs.Builder();
    ranges.asRanges().forEach(range -> arcs.add(range.lowerEndpoint(), range.upperEndpoint()));
    return arcs.build();
  }

  private void assertSame(Arcs arcs, RangeSet<Long> ranges) {
    assertThat(arcs.bounds().toArray())
        .isEqualTo(
            ranges.asRanges().stream()
                .flatMapToLong(range -> LongStream.of(range.lowerEndpoint(), range.upperEndpoint()))
                .toArray());
    long position = random.nextInt(POSITIONS);
    assertThat(arcs.contains(position)).isEqualTo(ranges.contains(position));
  }
}
