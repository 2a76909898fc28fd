package dev.virga.cluster.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compares the backups with the heirs: those who own a position as one owner after another goes.
 */
class RingBackupsTest {
  private static final Ring THREE = new Ring(List.of("a:1", "b:1", "c:1"), false);

  static LongStream seeds() {
    return LongStream.range(0, 40);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void backupsAreTheNextHeirsAndTheFirstOutsideTheZone(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int count = random.nextInt(1, 5);
    int zoneCount = random.nextInt(1, 4);
    Map<String, String> zones = new HashMap<>();
    for (int node = random.nextInt(2, 7); node > 0; node--) {
      zones.put("10.0." + seed + "." + node + ":11211", "zone" + random.nextInt(zoneCount));
    }
    Ring ring = new Ring(zones.keySet(), false);
    String owner = ring.members().get(random.nextInt(zones.size()));
    Map<String, Arcs> backups = ring.backupsOf(owner, count, zones);
    Map<List<String>, Ring> rings = new HashMap<>();

    assertThat(backups.values().stream().reduce(Arcs.NONE, Arcs::or)).isEqualTo(ring.arcsOf(owner));
    for (long position : endsOf(backups)) {
      List<String> heirs = heirsOf(position, ring.members(), rings);
      List<String> expected = new ArrayList<>(heirs.subList(0, Math.min(count, heirs.size())));
      heirs.stream()
          .filter(heir -> !zones.get(heir).equals(zones.get(owner)))
          .findFirst()
          .filter(outsider -> !expected.contains(outsider))
          .ifPresent(expected::add);
      assertThat(backups.keySet().stream().filter(node -> backups.get(node).contains(position)))
          .as("position %d", position)
          .containsExactlyInAnyOrderElementsOf(expected);
    }
  }

  @Test
  void withFewerNodesThanCopiesEachOtherNodeHasAll() {
    Arcs owned = THREE.arcsOf("a:1");
    assertThat(THREE.backupsOf("a:1", 4, Map.of())).isEqualTo(Map.of("b:1", owned, "c:1", owned));
    assertThat(new Ring(List.of("a:1"), false).backupsOf("a:1", 1, Map.of())).isEmpty();
  }

  @Test
  void thereAreNoBackupsWithoutReplicasOrForAStranger() {
    assertThat(THREE.backupsOf("a:1", 0, Map.of("a:1", "east", "b:1", "west"))).isEmpty();
    assertThat(THREE.backupsOf("d:1", 1, Map.of())).isEmpty();
  }

  /** The first and the last position of each arc. */
  private static long[] endsOf(Map<String, Arcs> backups) {
    return backups.values().stream()
        .flatMapToLong(
            arcs ->
                arcs.bounds()
                    .flatMap(bound -> LongStream.of(bound - 1, bound))
                    .filter(arcs::contains))
        .distinct()
        .toArray();
  }

  private static List<String> heirsOf(
      long position, List<String> members, Map<List<String>, Ring> rings) {
    List<String> owners = new ArrayList<>();
    for (List<String> left = new ArrayList<>(members); !left.isEmpty(); ) {
      Ring ring = rings.computeIfAbsent(List.copyOf(left), nodes -> new Ring(nodes, false));
      owners.add(left.remove(ring.ownerOf(position)));
    }
    return owners.subList(1, owners.size());
  }
}
