package dev.virga.cluster.replication;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.zookeeper.KeeperException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BackupRulesTest {
  private static final String OWNER = "10.0.0.1:11211";
  private static final String SELF = "10.0.0.2:11211";
  private static final Ring RING = new Ring(List.of(OWNER, SELF), false);
  private static final Arcs ARCS = RING.arcsOf(OWNER);

  private final Map<String, Znode> records = new HashMap<>();
  private final BackupRules rules = new BackupRules(SELF, new Shelf(), () -> "1");
  private Arcs dropped = Arcs.NONE;
  private Arcs inherited = Arcs.NONE;
  private boolean losesAnswers;

  @BeforeEach
  void holdTheOwnersArcs() throws Exception {
    rules.step(replicas(), true, 0, new Ledger());
    assertThat(rules.open("2", OWNER, "copies-1", 1)).isTrue();
    assertThat(rules.carry("2", ARCS, RING, 1)).isTrue();
  }

  @Test
  void aStreamThatArrivesAfterItsSuccessorIsRefused() {
    assertThat(rules.open("1", OWNER, "copies-1", 2)).isFalse();
    assertThat(rules.carry("1", ARCS, RING, 2)).isFalse();
    assertThat(dropped).isEqualTo(Arcs.NONE);
  }

  @Test
  void aStreamEndsWhenItsSuccessorOpens() {
    assertThat(rules.open("3", OWNER, "copies-1", 2)).isTrue();
    assertThat(rules.liveArcsOf("2")).isNull();
  }

  @Test
  void copiesAreDroppedOnlyByARecordThatWasReadAfterTheirStreamEnded() throws Exception {
    rules.close("2", 5);
    rules.step(replicas(), true, 4, new Ledger());
    assertThat(dropped).isEqualTo(Arcs.NONE);
    rules.step(replicas(), true, 6, new Ledger());
    assertThat(dropped).isEqualTo(ARCS);
  }

  @Test
  void aTakeoverWhoseAnswerIsLostStillInherits() throws Exception {
    new Ledger().create(replicas().records().get(0).with("2", OWNER, ARCS));
    losesAnswers = true;
    assertThatThrownBy(() -> rules.takeOver(ARCS, Arcs.NONE, replicas(), new Ledger()))
        .isInstanceOf(KeeperException.ConnectionLossException.class);
    rules.takeOver(ARCS, Arcs.NONE, replicas(), new Ledger());
    assertThat(inherited).isEqualTo(ARCS);
  }

  private Replicas replicas() {
    Znode node = new Znode(Fields.NONE.with(ClusterState.REPLICATES, 1), 1, 0);
    Map<String, Znode> nodes = Map.of(OWNER, node, SELF, node);
    Fields settings = Fields.NONE.with(ClusterState.REPLICAS, 1);
    return new Replicas(
        new ClusterState(nodes, nodes, Map.of(), records, settings, false, true), RING);
  }

  private final class Shelf implements BackupRules.Shelf {
    @Override
    public void drop(Arcs arcs) {
      dropped = dropped.or(arcs);
    }

    @Override
    public void inherit(String stream, Arcs arcs) {
      inherited = inherited.or(arcs);
    }

    @Override
    public void forget(String stream) {}
  }

  private final class Ledger implements SyncLedger {
    @Override
    public void create(SyncRecord record) {
      records.put(record.id(), new Znode(record.toFields(), 1, 0));
    }

    @Override
    public void delete(SyncRecord record) {
      records.remove(record.id());
    }

    @Override
    public void write(List<SyncRecord> changed) throws KeeperException {
      changed.forEach(this::create);
      if (losesAnswers) {
        throw new KeeperException.ConnectionLossException();
      }
    }
  }
}
