package dev.virga.admin.command;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Confirmation;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.cluster.ring.Ring;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "stop",
    description = "Has a node hand its items over, leave the ring and exit.",
    footer = "%nExample:%n  virga admin stop 10.0.0.1:11211")
@SuppressWarnings("NullAway.Init") // picocli sets the parameter.
public final class StopCommand extends ClusterCommand {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PATIENCE = Duration.ofMinutes(10);

  @Parameters(paramLabel = "ADDRESS", description = "The node.")
  String address;

  @Mixin Confirmation confirmation = new Confirmation();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    Ring ring = cluster.state().ring();
    if (cluster.state().routers().containsKey(Cluster.checkAddress(address))) {
      throw new AdminException(address + " is a router; stop it with SIGTERM");
    }
    confirmation.require(
        "stop node "
            + address
            + ", which has "
            + Formats.percent(ring.arcsOf(address).share())
            + " of the ring of "
            + cluster.service);
    return screen.showEach(
        List.of(
            cluster.visit(
                address,
                node -> {
                  node.askLine("shutdown");
                  awaitDeparture(cluster);
                  return "stopped";
                })));
  }

  private void awaitDeparture(Cluster cluster) throws IOException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    for (cluster.refresh(); cluster.state().nodes().containsKey(address); cluster.refresh()) {
      if (System.nanoTime() - deadline > 0) {
        throw new IOException("it is still registered");
      }
      Uninterruptibles.sleepUninterruptibly(POLL);
    }
  }
}
