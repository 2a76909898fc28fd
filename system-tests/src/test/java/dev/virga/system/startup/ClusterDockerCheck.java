package dev.virga.system.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.github.dockerjava.api.DockerClient;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.znode.Directory;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Timeouts;
import dev.virga.system.rig.Tool;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.Network;
import org.testcontainers.containers.wait.strategy.Wait;

/** The life of one cluster in containers, from the real image. Run with -Pdocker. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ClusterDockerCheck {
  private static final String IMAGE = "virga:test";
  private static final List<String> KEYS = Rings.keys(300);

  private static final Network network = Network.newNetwork();
  private static final List<GenericContainer<?>> containers = new ArrayList<>();
  private static final List<GenericContainer<?>> nodes = new ArrayList<>();
  private static ClusterConfig cluster;
  private static Client client;

  @BeforeAll
  static void start() {
    String base = System.getenv("VIRGA_BASE_IMAGE");
    Tool built =
        Tool.run(
            "sh",
            "-c",
            "docker build -q -t "
                + IMAGE
                + (base == null ? "" : " --build-arg BASE_IMAGE=" + base)
                + " ..");
    assertThat(built.status()).as(built.output()).isZero();
    GenericContainer<?> zooKeeper =
        run(
            "zookeeper",
            container -> container.withNetworkAliases("zookeeper").withExposedPorts(2181));
    cluster = new ClusterConfig(Ports.address(zooKeeper.getMappedPort(2181)), "test");
    IntStream.range(0, 3).forEach(i -> addNode());
    client =
        new Client(
            run("router --node-timeout 10s", container -> container.withExposedPorts(11211))
                .getMappedPort(11211));
  }

  @AfterAll
  static void stop() {
    containers.forEach(GenericContainer::stop);
    network.close();
  }

  @Test
  @Order(1)
  void servesSmgetAndRunsAsNobodyInParticular() throws Exception {
    Rings.await(cluster, 3, 1);
    IntStream.range(0, 9)
        .forEach(i -> client.ask("bop insert t" + i + " " + i + " 1 create 0 0 0|v"));

    assertThat(client.ask("bop smget 29 10 99..0 2 duplicate|t0 t1 t2 t3 t4 t5 t6 t7 t8 t9"))
        .isEqualTo(
            "ELEMENTS 2|t8 0 8 1 v|t7 0 7 1 v|MISSED_KEYS 1|t9 NOT_FOUND|TRIMMED_KEYS 0|END");
    assertThat(nodes.get(0).execInContainer("id", "-u").getStdout()).isEqualTo("10001\n");
    assertThat(nodes.get(0).getLogs()).contains("without --users");
  }

  @Test
  @Order(2)
  void losesAContainer() {
    write("old");

    docker().killContainerCmd(nodes.remove(0).getContainerId()).exec();

    Rings.await(cluster, 2, 1);
    assertThat(client.get(KEYS).size()).isStrictlyBetween(0, KEYS.size());
    write("new");
  }

  @Test
  @Order(3)
  void aNodeThatWasCutOffServesNothingOld() {
    write("old");
    String cutOff = nodes.get(0).getContainerId();

    docker()
        .disconnectFromNetworkCmd()
        .withContainerId(cutOff)
        .withNetworkId(network.getId())
        .exec();
    Rings.await(cluster, 1, 1);
    write("new");
    // By its old address, under which it registers again; the one that the killed node freed is
    // lower.
    String address =
        nodes
            .get(0)
            .getContainerInfo()
            .getNetworkSettings()
            .getNetworks()
            .values()
            .iterator()
            .next()
            .getIpAddress();
    addNode();
    docker().connectToNetworkCmd().withContainerId(cutOff).withNetworkId(network.getId()).exec();

    assertThat(Rings.await(cluster, 3, 1).members()).contains(address + ":11211");
    assertThat(client.get(KEYS)).doesNotContainValue("old");
  }

  @Test
  @Order(4)
  void scalesOutAndTakesARollingRestartWithoutLosingAnItem() {
    write("kept");
    addNode();
    for (GenericContainer<?> node : nodes) {
      Rings.await(cluster, 4, 1);
      docker().stopContainerCmd(node.getContainerId()).withTimeout(25).exec();
      docker().startContainerCmd(node.getContainerId()).exec();
    }

    Rings.await(cluster, 4, 1);
    try (Directory directory = new Directory(cluster, Timeouts.PATIENCE)) {
      await("the last hand-over has ended").until(() -> !Rings.isHandingOver(directory.read()));
    }
    assertThat(client.get(KEYS).values()).hasSameSizeAs(KEYS).containsOnly("kept");
  }

  private static void addNode() {
    nodes.add(run("node", container -> {}));
  }

  private static GenericContainer<?> run(String command, Consumer<GenericContainer<?>> setUp) {
    GenericContainer<?> container =
        new GenericContainer<>(IMAGE)
            .withNetwork(network)
            .withCommand(command)
            .withEnv(Map.of("VIRGA_ZOOKEEPER", "zookeeper:2181", "VIRGA_SERVICE", "test"))
            .waitingFor(Wait.forHealthcheck().withStartupTimeout(Duration.ofMinutes(2)));
    setUp.accept(container);
    containers.add(container);
    container.start();
    return container;
  }

  private static void write(String value) {
    KEYS.forEach(
        key -> await(key + " is stored").until(() -> client.set(key, value).equals("STORED")));
  }

  private static DockerClient docker() {
    return DockerClientFactory.instance().client();
  }
}
