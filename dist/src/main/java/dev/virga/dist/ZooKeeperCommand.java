package dev.virga.dist;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "zookeeper",
    description = "Runs an Apache ZooKeeper server, alone or as one of an ensemble.",
    footer = Environment.FOOTER)
final class ZooKeeperCommand implements Callable<Integer> {
  @Option(
      names = {"-l", "--listen"},
      paramLabel = "ADDR",
      description = "Address to listen on (default: 127.0.0.1).")
  String host = ListenOptions.LOOPBACK;

  @Option(
      names = {"-p", "--port"},
      paramLabel = "PORT",
      description = "Port for clients (default: 2181).")
  int port = 2181;

  @Option(
      names = "--data-dir",
      paramLabel = "DIR",
      description = "Where its data is kept (default: a temporary directory).")
  @Nullable Path dataDirectory;

  @Option(
      names = "--ensemble",
      split = ",",
      paramLabel = "HOST[:PORT:PORT]",
      description =
          "All servers of the ensemble, in the same order on each, with their quorum and election ports (default: 2888:3888).")
  List<String> servers = new ArrayList<>();

  @Option(
      names = "--id",
      paramLabel = "N",
      description = "This server's place in --ensemble, from 1.")
  int id;

  @Mixin ZooKeeperGuardOptions guard = new ZooKeeperGuardOptions();

  @Override
  public Integer call() {
    if (servers.isEmpty() && id != 0) {
      throw new IllegalArgumentException("--id is for an ensemble; add --ensemble");
    }
    Ensemble ensemble = servers.isEmpty() ? null : Ensemble.parse(servers, id);
    EmbeddedZooKeeper server =
        EmbeddedZooKeeper.start(
            ListenOptions.address(host, "-p", port),
            "-p",
            dataDirectory,
            ensemble,
            guard.toSettings(ensemble != null));
    return Serving.run(
        "zookeeper", server.address(), server.ready(), server.failure(), server::close);
  }
}
