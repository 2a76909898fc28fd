package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Screen;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "rejoin",
    description = "Brings a drained or detached node back into the ring.",
    footer = "%nExample:%n  virga admin rejoin 10.0.0.1:11211")
@SuppressWarnings("NullAway.Init") // picocli sets the parameter.
public final class RejoinCommand extends ClusterCommand {
  /** It may have to wait for its turn. */
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @Parameters(paramLabel = "ADDRESS", description = "The node.")
  String address;

  @Override
  boolean run(Cluster cluster, Screen screen) {
    Answer<String> ready =
        cluster.visit(Cluster.checkAddress(address), node -> node.askLine("ready"));
    if (!ready.isOk() || ready.get().equals("READY")) {
      return screen.showEach(
          List.of(ready.isOk() ? new Answer<>(address, null, "it is in the ring already") : ready));
    }
    return screen.showEach(
        List.of(
            cluster.visit(
                address,
                PATIENCE,
                node -> node.askLine("zkensemble rejoin").replace("Successfully ", ""))));
  }
}
