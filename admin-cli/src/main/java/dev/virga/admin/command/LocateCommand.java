package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Screen;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "locate",
    description = "Names the node that owns a key.",
    footer = "%nExample:%n  virga admin locate posts:ann")
@SuppressWarnings("NullAway.Init") // picocli sets the parameter.
public final class LocateCommand extends ClusterCommand {
  static final String KEY_HELP = "The key; write an awkward byte as \\xHH.";

  private record Location(String key, String node) {}

  @Parameters(paramLabel = "KEY", description = KEY_HELP)
  String key;

  @Override
  boolean run(Cluster cluster, Screen screen) {
    Slice bytes = Printable.parse(key);
    Location location = new Location(Printable.text(bytes), cluster.ownerOf(bytes));
    screen.show(location, () -> screen.out.println(location.node()));
    return true;
  }
}
