package dev.virga.router;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ring.Ring;
import dev.virga.transport.ListenConfig;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.net.URL;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryForever;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;

/** A real router and ZooKeeper, and two scripted nodes. {@code |} stands for a line end. */
final class ScriptedCluster implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofSeconds(60);

  /** In the order of the ring's members. */
  final ScriptedNode first;

  final ScriptedNode second;
  final Ring ring;

  private final ServerCnxnFactory zooKeeper;
  private final Router router;
  private final Socket client;
  private final BufferedReader replies;

  ScriptedCluster(Path scratch) throws Exception {
    List<ScriptedNode> nodes = new ArrayList<>(List.of(new ScriptedNode(), new ScriptedNode()));
    nodes.sort(Comparator.comparing(ScriptedNode::name));
    first = nodes.get(0);
    second = nodes.get(1);
    ring = new Ring(List.of(first.name(), second.name()), false);

    ListenConfig anyPort = ListenConfig.loopback(0);
    zooKeeper = ServerCnxnFactory.createFactory(anyPort.address(), 10);
    zooKeeper.startup(new ZooKeeperServer(scratch.toFile(), scratch.toFile(), 3000));
    var config = new ClusterConfig("127.0.0.1:" + zooKeeper.getLocalPort(), "test", PATIENCE);
    try (CuratorFramework registrar =
        CuratorFrameworkFactory.newClient(config.ensemble(), new RetryForever(100))) {
      registrar.start();
      for (String member : ring.members()) {
        registrar
            .create()
            .creatingParentsIfNeeded()
            .forPath("/arcus/cache_list/test/" + member + "-host");
      }
    }

    router = Router.start(new RouterConfig(anyPort.withHttpPort(0), config, PATIENCE));
    router.ready().get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    client = new Socket(router.address().getAddress(), router.address().getPort());
    client.setSoTimeout((int) PATIENCE.toMillis());
    replies = new BufferedReader(new InputStreamReader(client.getInputStream(), ISO_8859_1));
  }

  /** Different keys that the ring gives to this node. */
  List<String> keysOf(ScriptedNode node, int count) {
    return Stream.iterate(1000, i -> i + 1)
        .map(i -> "k" + i)
        .filter(key -> ring.ownerOf(key.getBytes(ISO_8859_1)).equals(node.name()))
        .limit(count)
        .toList();
  }

  /** All that the requests are answered with. The router's own reply to a version marks the end. */
  String ask(String requests) throws IOException {
    client
        .getOutputStream()
        .write((requests + "|version|").replace("|", "\r\n").getBytes(ISO_8859_1));
    List<String> lines = new ArrayList<>();
    for (String line = replies.readLine();
        !line.startsWith("VERSION ");
        line = replies.readLine()) {
      lines.add(line);
    }
    return String.join("|", lines);
  }

  void unregister(ScriptedNode node) throws Exception {
    try (CuratorFramework registrar =
        CuratorFrameworkFactory.newClient(
            "127.0.0.1:" + zooKeeper.getLocalPort(), new RetryForever(100))) {
      registrar.start();
      registrar.delete().forPath("/arcus/cache_list/test/" + node.name() + "-host");
    }
  }

  JsonNode status() throws IOException {
    URL url =
        URI.create("http://127.0.0.1:" + router.httpAddress().getPort() + "/status.json").toURL();
    try (var json = url.openStream()) {
      return new ObjectMapper().readTree(json);
    }
  }

  @Override
  public void close() throws IOException {
    client.close();
    router.close();
    first.close();
    second.close();
    zooKeeper.shutdown();
  }
}
