package dev.virga.system.rig;

import dev.virga.cluster.ClusterConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A three-server ZooKeeper, nodes and routers, each a process of its own. */
public final class ProcessCluster implements AutoCloseable {
  /** A process that can be killed and started again on the same port. */
  public final class Server {
    public final int port;

    private final String arguments;
    private VirgaProcess process;

    Server(int port, String arguments) {
      this.port = port;
      this.arguments = arguments + " -p " + port;
      all.add(this);
      launch();
    }

    public String name() {
      return Ports.address(port);
    }

    public VirgaProcess process() {
      return process;
    }

    public void launch() {
      process = VirgaProcess.start(javaOptions, arguments);
    }

    public Server ready() {
      process.awaitReady();
      return this;
    }

    public void restart() {
      process.kill();
      launch();
      ready();
    }
  }

  public final List<Server> zooKeepers = new ArrayList<>();
  public final ClusterConfig config;

  private final List<Server> all = new ArrayList<>();
  private final List<FaultProxy> proxies = new ArrayList<>();
  private final String javaOptions;

  public ProcessCluster(Path scratch, String javaOptions) {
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

  public Server launchNode(String ensemble, String flags) {
    return new Server(Ports.free(), "node --service test -z " + ensemble + " " + flags);
  }

  public Server launchRouter(String ensemble, String flags) {
    return new Server(Ports.free(), "router --service test -z " + ensemble + " " + flags);
  }

  public FaultProxy zooKeeperProxy() {
    FaultProxy proxy = new FaultProxy(zooKeepers.stream().map(server -> server.port).toList());
    proxies.add(proxy);
    return proxy;
  }

  public Server leader() {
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
