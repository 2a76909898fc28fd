package dev.virga.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ClusterConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Ledger;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.VirgaProcess;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class UpgradeIT {
  private static final List<String> KEYS = Rings.keys(600);

  private final List<VirgaProcess> processes = new ArrayList<>();

  @TempDir Path scratch;

  @AfterEach
  void stop() {
    processes.forEach(VirgaProcess::kill);
  }

  @Test
  void theNodesAreReplacedOneByOneUnderAnOldAndANewRouterWithNoMiss() {
    Build release = Build.lastRelease();
    String zooKeeper =
        Ports.address(start(release, "zookeeper -p 0 --data-dir " + scratch).awaitReady());
    ClusterConfig config = new ClusterConfig(zooKeeper, "test");
    String joining = " --service test -z " + zooKeeper + " -p ";
    List<Integer> ports = Stream.generate(Ports::free).limit(3).toList();
    List<VirgaProcess> nodes =
        ports.stream().map(port -> start(release, "node" + joining + port)).toList();
    nodes.forEach(VirgaProcess::awaitReady);
    List<InetSocketAddress> routers =
        Stream.of(release, Build.CURRENT)
            .map(build -> start(build, "router --node-timeout 30s" + joining + 0).awaitReady())
            .map(port -> new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
            .toList();
    Rings.await(config, 3, 2);
    try (Client client = new Client(routers.get(0))) {
      KEYS.forEach(key -> client.set(key, key));
    }

    try (Ledger load = new Ledger(routers)) {
      for (int i = 0; i < nodes.size(); i++) {
        nodes.get(i).signal("TERM");
        assertThat(nodes.get(i).awaitExit()).isZero();
        start(Build.CURRENT, "node" + joining + ports.get(i)).awaitReady();
        Rings.await(config, 3, 2);
        load.awaitMore();
      }
    }

    for (InetSocketAddress router : routers) {
      try (Client client = new Client(router)) {
        assertThat(client.get(KEYS).values()).containsExactlyInAnyOrderElementsOf(KEYS);
      }
    }
  }

  private VirgaProcess start(Build build, String arguments) {
    processes.add(build.start(arguments));
    return processes.get(processes.size() - 1);
  }
}
