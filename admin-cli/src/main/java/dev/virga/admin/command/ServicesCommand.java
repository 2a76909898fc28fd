package dev.virga.admin.command;

import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(
    name = "services",
    description = "Lists the services in ZooKeeper.",
    footer = "%nExample:%n  virga admin services -z zk1:2181")
public final class ServicesCommand extends Subcommand {
  private record Service(String name, int nodes, int routers) {}

  @Override
  boolean run(Screen screen) {
    try (Directory directory = new Directory(options().clusterConfig(), options().timeout)) {
      List<Service> services = new ArrayList<>();
      Table table = new Table("SERVICE", ">NODES", ">ROUTERS");
      for (String name : directory.services()) {
        ClusterState state = directory.read(name);
        services.add(new Service(name, state.ring().members().size(), state.routers().size()));
        table.add(name, state.ring().members().size(), state.routers().size());
      }
      screen.show(Map.of("services", services), () -> screen.print(table));
      return true;
    }
  }
}
