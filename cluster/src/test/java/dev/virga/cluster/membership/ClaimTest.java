package dev.virga.cluster.membership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Runs nodes' claims against a model of ZooKeeper, each acting on snapshots of any age. */
class ClaimTest {
  private final Set<String> listed = new TreeSet<>();
  private final Map<String, Znode> records = new TreeMap<>();
  private boolean shardKeys;
  private long nowNanos;

  private final class Member extends IdleListener {
    final String name;
    final Claim claim;
    ClusterState snapshot;

    /** Where it may have items. */
    Arcs stored = Arcs.NONE;

    Member(String name) {
      this.name = name;
      claim = new Claim(name, this, () -> nowNanos);
      records.put(name, new Znode(claim.record(), 0, 0));
    }

    /** Reading and acting are two steps, so that anything can happen in between. */
    void step() {
      if (snapshot == null) {
        snapshot = snapshot();
        return;
      }
      boolean graceIsOver = claim.follow(snapshot, nowNanos, true) == 0;
      if (!claim.record().equals(snapshot.nodes().get(name).fields())) {
        records.put(name, new Znode(claim.record(), 0, 0));
      } else if (graceIsOver) {
        claim.widen(claim.obtainable(snapshot), List.of());
      }
      snapshot = null;
      stored = stored.or(claim.ownership().served());
    }

    @Override
    public void giveUp(Arcs served, Arcs kept, List<Offer> offers, boolean shardKeys) {
      stored = stored.and(kept);
    }

    @Override
    public void dropAll() {
      stored = Arcs.NONE;
    }
  }

  @Property(tries = 15, seed = "1")
  void noTwoNodesEverHoldTheSameKeyAndAllKeysEndUpHeld(@ForAll long seed) {
    Random random = new Random(seed);
    List<Member> members =
        IntStream.range(0, 4).mapToObj(i -> new Member("10.0.0." + i + ":11211")).toList();
    listed.add(members.get(0).name);
    for (int step = 0; step < 400; step++) {
      Member member = members.get(random.nextInt(1 + random.nextInt(members.size())));
      nowNanos += TimeUnit.MILLISECONDS.toNanos(random.nextInt(40));
      if (random.nextInt(15) == 0 && !member.equals(members.get(0)) && !listed.add(member.name)) {
        listed.remove(member.name);
      }
      shardKeys ^= random.nextInt(150) == 0;
      member.step();
      checkExclusive(member, members);
    }

    for (int round = 0; round < 12; round++) {
      nowNanos += TimeUnit.SECONDS.toNanos(1);
      members.forEach(Member::step);
    }

    assertThat(members)
        .allSatisfy(
            member ->
                assertThat(member.claim.ownership().served())
                    .isEqualTo(new Ring(listed, shardKeys).arcsOf(member.name)));
  }

  private static void checkExclusive(Member moved, List<Member> members) {
    for (Member other : members) {
      if (!other.equals(moved) && !other.stored.isEmpty() && !moved.stored.isEmpty()) {
        assertThat(other.claim.ownership().ring().usesShardKeys())
            .isEqualTo(moved.claim.ownership().ring().usesShardKeys());
        assertThat(other.stored.and(moved.stored).isEmpty()).isTrue();
      }
    }
  }

  private ClusterState snapshot() {
    Map<String, Znode> cacheList =
        listed.stream()
            .collect(Collectors.toMap(name -> name + "-host", name -> new Znode(null, 0, 0)));
    return new ClusterState(
        cacheList,
        Map.copyOf(records),
        Map.of(),
        Map.of(),
        Fields.NONE.with(ClusterState.SHARD_KEYS, shardKeys),
        true,
        true);
  }
}
