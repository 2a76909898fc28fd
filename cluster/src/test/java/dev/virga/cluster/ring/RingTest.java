package dev.virga.cluster.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected owners are those that ARCUS's own ring and its clients give. */
class RingTest {
  private static final Ring THREE =
      ringOf(IntStream.rangeClosed(11301, 11303).mapToObj(port -> "127.0.0.1:" + port));
  private static final Ring TEN =
      ringOf(IntStream.rangeClosed(1, 10).mapToObj(host -> "10.0.0." + host + ":11211"));

  @ParameterizedTest
  @CsvSource({
    "a,3111502092,11301,5",
    "b,4267699090,11301,6",
    "foo,3675831724,11301,7",
    "bar,421377335,11303,1",
    "key0,4060279841,11303,3",
    "key1,2497097154,11301,8",
    "key2,2854615160,11302,3",
    "key3,2237083958,11301,1",
    "user:1,282964413,11303,4",
    "user:2,3264788475,11302,9",
    "user:1000,781738503,11302,6",
    "arcus:zk-ping,4293168166,11301,2",
    "a:b:c,143641602,11302,4",
    "{user1}:name,2995121664,11301,2",
    "user1,1591855396,11302,10",
    "한글,1254471762,11303,7",
    "127.0.0.1:11302-0,1133362381,11302,5",
    "10.0.0.7:11211-39,1205007998,11303,7",
    "wrap114152,4294851200,11301,6",
    "012345678901234567890123456789,3944968783,11303,5"
  })
  void placesKeysAsArcusDoes(String key, long position, int portInThree, int hostInTen) {
    assertThat(positionOf(key, false)).isEqualTo(position);
    assertThat(THREE.ownerOf(key.getBytes(UTF_8))).isEqualTo("127.0.0.1:" + portInThree);
    assertThat(TEN.ownerOf(key.getBytes(UTF_8))).isEqualTo("10.0.0." + hostInTen + ":11211");
  }

  @Test
  void spreadsTenThousandKeysAsArcusDoes() {
    Map<String, Long> counts =
        IntStream.range(0, 10_000)
            .mapToObj(i -> THREE.ownerOf(("key" + i).getBytes(UTF_8)))
            .collect(
                Collectors.groupingBy(Function.identity(), TreeMap::new, Collectors.counting()));

    assertThat(counts.values()).containsExactly(3166L, 3494L, 3340L);
  }

  @Test
  void aSharedPointGoesToTheSmallerName() {
    assertThat(
            ringOf(Stream.of("10.0.0.1:11978", "10.0.0.1:11399")).ownerOf("tie592".getBytes(UTF_8)))
        .isEqualTo("10.0.0.1:11399");
  }

  @ParameterizedTest
  @CsvSource({
    "{user1}:name,user1",
    "p:{user1},user1",
    "{a}{b},a",
    "{{a}},{a",
    "a{}b{c},a{}b{c}",
    "a{b,a{b",
    "}a{,}a{"
  })
  void aShardKeyIsWhatStandsInTheFirstBraces(String key, String hashed) {
    assertThat(positionOf(key, true)).isEqualTo(positionOf(hashed, false));
  }

  @Test
  void theMembersArcsAreTheirPositionsAndCoverTheRing() {
    List<Arcs> arcs = TEN.members().stream().map(TEN::arcsOf).toList();
    LongStream edges =
        LongStream.of(0, 791_605, 791_606, 4_294_837_865L, 4_294_837_866L, Ring.POSITIONS - 1);

    LongStream.concat(edges, new Random(1).longs(5000, 0, Ring.POSITIONS))
        .forEach(
            position ->
                assertThat(
                        IntStream.range(0, 10)
                            .filter(member -> arcs.get(member).contains(position)))
                    .containsExactly(TEN.ownerOf(position)));
    assertThat(arcs.stream().reduce(Arcs::or)).contains(Arcs.ALL);
    assertThat(TEN.arcsOf("10.0.0.11:11211").isEmpty()).isTrue();
  }

  @Test
  void ringsAreComparedByTheirMembersAndNotTheirNumber() {
    Ring swapped = ringOf(Stream.of("127.0.0.1:11301", "127.0.0.1:11302", "127.0.0.1:11304"));

    assertThat(swapped).isNotEqualTo(THREE);
    assertThat(swapped.id()).isNotEqualTo(THREE.id());
  }

  private static long positionOf(String key, boolean shardKeys) {
    byte[] padded = ("}" + key + "{").getBytes(UTF_8);
    return new KetamaHash().of(padded, 1, padded.length - 2, shardKeys);
  }

  private static Ring ringOf(Stream<String> members) {
    return new Ring(members.toList(), false);
  }
}
