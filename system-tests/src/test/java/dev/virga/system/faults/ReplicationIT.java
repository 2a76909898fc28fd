package dev.virga.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.Directory;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.ProcessCluster;
import dev.virga.system.rig.ProcessCluster.Server;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Timeouts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Replicas, on real processes that are killed and frozen. */
class ReplicationIT {
  private static final String FLAGS = "--zk-timeout 6s";
  private static final List<String> KEYS = Rings.keys(120);

  @TempDir Path scratch;

  private ProcessCluster cluster;
  private final List<Server> nodes = new ArrayList<>();
  private Server router;

  @AfterEach
  void stop() throws IOException {
    cluster.close();
  }

  @Test
  void nothingIsLostWhenANodeFreezesIsKilledOrRestartsAtOnce() {
    start("");
    try (Client client = new Client(router.port)) {
      for (String key : KEYS) {
        assertThat(client.ask("set %s 7 0 1|1|incr %1$s 4".formatted(key))).isEqualTo("STORED|5");
        for (int post = 1; post <= 3; post++) {
          client.ask("bop insert t%s %d 0x01 1 create 3 0 2|p".formatted(key, post));
        }
      }
      client.ask("delete " + KEYS.get(0));
      String before = contents(client);
      assertThat(before).contains("TRIMMED_KEYS 120", "tnone NOT_FOUND");

      nodes.get(0).process().signal("STOP");
      await("the backups answer").until(() -> contents(client).equals(before));
      assertThat(members()).as("before its session has ended").contains(nodes.get(0).name());
      nodes.get(0).process().kill();
      await("it is out of the ring").until(() -> members().size() == 2);
      await("the heirs answer").until(() -> contents(client).equals(before));

      nodes.get(0).launch();
      awaitSafety(3);
      nodes.get(1).restart();
      awaitSafety(3);
      assertThat(contents(client)).isEqualTo(before);
      assertThat(status().at("/totals/items").asInt())
          .as("each item counts once")
          .isEqualTo(2 * KEYS.size() - 1);
    }
  }

  @Test
  void aFencedNodeThatIsKilledStaysInTheRingWhileItsBackupsAnswerInEachProtocol() {
    start("", "--zk-timeout 30s --fence");
    try (Client text = new Client(router.port);
        Client resp = new Client(router.port)) {
      KEYS.forEach(key -> text.set(key, "v"));
      nodes.get(0).process().kill();
      await("the backups answer").until(() -> text.get(KEYS).size() == KEYS.size());
      await("meta gets are answered")
          .until(() -> KEYS.stream().allMatch(key -> text.ask("mg " + key + " s").equals("HD s1")));
      RespClient redis = new RespClient(resp);
      await("a Redis client is answered")
          .until(() -> KEYS.stream().allMatch(key -> redis.call("STRLEN", key).matches(":?1")));
      assertThat(members()).contains(nodes.get(0).name());

      nodes.get(0).launch();
      nodes.get(0).ready();
      awaitSafety(3);
      assertThat(text.get(KEYS)).as("once it is back on its port").hasSize(KEYS.size());
    }
  }

  @Test
  void whatALaggingBackupLacksWasNotAcknowledged() {
    start("");
    assertThat(lostWhileTheBackupLags()).isEmpty();
  }

  @Test
  void anOwnerThatAcknowledgesEarlyIsFoundOut() {
    start("-Dvirga.unsafe.acknowledgeEarly=true");
    assertThat(lostWhileTheBackupLags()).isNotEmpty();
  }

  /** The backup stands still while the owner is written to, and wakes once the owner is dead. */
  private List<String> lostWhileTheBackupLags() {
    Server owner = nodes.get(0);
    Server backup = nodes.get(1);
    Ring ring = new Ring(members(), false);
    Ring after = new Ring(List.of(backup.name(), nodes.get(2).name()), false);
    List<String> keys =
        Rings.keys(600).stream()
            .filter(key -> ring.ownerOf(key.getBytes(UTF_8)).equals(owner.name()))
            .filter(key -> after.ownerOf(key.getBytes(UTF_8)).equals(backup.name()))
            .limit(10)
            .toList();
    List<Client> writers = keys.stream().map(key -> new Client(owner.port)).toList();
    keys.forEach(key -> assertThat(writers.get(0).set(key, "old")).isEqualTo("STORED"));
    await("the backup has them").until(() -> statOf(owner, "replication_lag_bytes") == 0);

    backup.process().signal("STOP");
    for (int i = 0; i < keys.size(); i++) {
      // The first is in a batch that the backup's kernel takes, and the rest queue behind that.
      writers.get(i).send("set " + keys.get(i) + " 0 0 3|new");
      long sent = keys.size() + i + 1;
      await("the owner has run or refused it")
          .until(() -> statOf(owner, "replication_stalled_backups") > 0 || setsOf(owner) >= sent);
    }
    await("the backup is seen to stall")
        .until(() -> statOf(owner, "replication_stalled_backups") == 1);
    assertThat(Client.ask(owner.port, "set " + keys.get(0) + " 0 0 1|x"))
        .contains("waiting for this key's backup");
    List<String> acknowledged = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      if (writers.get(i).hasInput() && writers.get(i).line().equals("STORED")) {
        acknowledged.add(keys.get(i));
      }
    }
    owner.process().kill();
    backup.process().signal("CONT");
    writers.forEach(Client::close);

    awaitSafety(2);
    try (Client heir = new Client(backup.port)) {
      assertThat(heir.get(keys)).containsOnlyKeys(keys);
      return acknowledged.stream().filter(key -> !"new".equals(heir.get(key))).toList();
    }
  }

  private void start(String javaOptions) {
    start(javaOptions, FLAGS);
  }

  private void start(String javaOptions, String nodeFlags) {
    cluster = new ProcessCluster(scratch, javaOptions);
    cluster.zooKeepers.forEach(Server::ready);
    for (int i = 0; i < 3; i++) {
      nodes.add(cluster.launchNode(cluster.config.ensemble(), nodeFlags));
    }
    router = cluster.launchRouter(cluster.config.ensemble(), FLAGS).ready();
    nodes.forEach(Server::ready);
    Admin.run(cluster.config, "replicas 1 --yes").ok();
    awaitSafety(3);
  }

  private void awaitSafety(int size) {
    Rings.await(cluster.config, size, 1);
    await("it is safe to lose a node")
        .until(() -> status().at("/replication/safeToLoseANode").asBoolean());
  }

  private JsonNode status() {
    return Admin.run(cluster.config, "status --json").json();
  }

  private List<String> members() {
    try (Directory directory = new Directory(cluster.config, Timeouts.PATIENCE)) {
      return directory.read().members();
    }
  }

  private static long statOf(Server node, String name) {
    try (Client client = new Client(node.port)) {
      return Long.parseLong(client.stats("replication").get(name));
    }
  }

  private static long setsOf(Server node) {
    try (Client client = new Client(node.port)) {
      return client.stat("cmd_set");
    }
  }

  private static String contents(Client client) {
    String trees = "tnone t" + String.join(" t", KEYS);
    return client.ask(
        "get %s|bop smget %d %d 9..0 1000 duplicate|%s|bop get t%s 0..9"
            .formatted(
                String.join(" ", KEYS), trees.length(), KEYS.size() + 1, trees, KEYS.get(1)));
  }
}
