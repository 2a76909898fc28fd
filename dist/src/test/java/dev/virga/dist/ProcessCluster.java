package dev.virga.dist;

import dev.virga.cluster.ClusterConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A three-server ZooKeeper, nodes and routers, each a process of its own. */
final class ProcessCluster implements AutoCloseable {
  /** A process that can be killed and started again on the same port. */
  final class Server {
    final int port;

    private final String arguments;
    private VirgaProcess process;

    Server(int port, String arguments) {
      this.port = port;
      this.arguments = arguments + " -p " + port;
      all.add(this);
      launch();
    }

    String name() {
      return Ports.address(port);
    }

    VirgaProcess process() {
      return process;
    }

    void launch() {
      process = VirgaProcess.start(javaOptions, arguments);
    }

    Server ready() {
      process.awaitReady();
      return this;
    }

    void restart() {
      process.kill();
      launch();
      ready();
    }
  }

  final List<Server> zooKeepers = new ArrayList<>();
  final ClusterConfig config;

  private final List<Server> all = new ArrayList<>();
  private final List<FaultProxy> proxies = new ArrayList<>();
  private final String javaOptions;

  ProcessCluster(Path scratch, String javaOptions) {
    this.javaOptions = javaOptions + " -Djava.io.tmpdir=" + scratch;
    String ensemble =
        Stream.generate(() -> Ports.address(Ports.free()) + ":" + Ports.free())
            .limit(3)
            .collect(Collectors.joining(","));
    for (int id = 1; id <= 3; id++) {
      zooKeepers.add(
          new Server(
              Ports.free(),
              "zookeeper --ensemble "
                  + ensemble
                  + " --id "
                  + id
                  + " --data-dir "
                  + scratch.resolve("zookeeper-" + id)));
    }
    config =
        new ClusterConfig(
            zooKeepers.stream().map(Server::name).collect(Collectors.joining(",")), "test");
  }

  Server launchNode(String ensemble, String flags) {
    return new Server(Ports.free(), "node --service test -z " + ensemble + " " + flags);
  }

  Server launchRouter(String ensemble, String flags) {
    return new Server(Ports.free(), "router --service test -z " + ensemble + " " + flags);
  }

  FaultProxy zooKeeperProxy() {
    FaultProxy proxy = new FaultProxy(zooKeepers.stream().map(server -> server.port).toList());
    proxies.add(proxy);
    return proxy;
  }

  Server leader() {
    return zooKeepers.stream()
        .filter(
            server -> {
              try (Client client = new Client(server.port)) {
                client.sendRaw("srvr");
                return client.rest().contains("Mode: leader");
              }
            })
        .findFirst()
        .orElseThrow();
  }

  @Override
  public void close() throws IOException {
    all.forEach(server -> server.process.kill());
    for (FaultProxy proxy : proxies) {
      proxy.close();
    }
  }
}
