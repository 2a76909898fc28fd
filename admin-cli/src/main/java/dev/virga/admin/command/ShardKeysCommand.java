package dev.virga.admin.command;

import dev.virga.admin.output.Confirmation;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.Directory;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "shard-keys",
    description =
        "Shows or sets whether only the {braced} part of a key is hashed. A change empties the cache.",
    footer = "%nExample:%n  virga admin shard-keys on --service feeds")
public final class ShardKeysCommand extends Subcommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "on|off",
      description = "The new setting. The service need not exist yet.")
  @Nullable String setting;

  @Mixin Confirmation confirmation = new Confirmation();

  @Override
  boolean run(Screen screen) {
    if (setting != null && !setting.matches("on|off")) {
      throw new IllegalArgumentException("the setting must be on or off");
    }
    try (Directory directory = new Directory(options().clusterConfig(), options().timeout)) {
      Ring ring = directory.read().ring();
      boolean on = setting == null ? ring.usesShardKeys() : setting.equals("on");
      if (on != ring.usesShardKeys()) {
        if (!ring.isEmpty()) {
          confirmation.require(
              "remove all items from the "
                  + Formats.plural(ring.members().size(), "node")
                  + " of "
                  + options().service);
        }
        directory.setShardKeys(on);
      }
      screen.show(
          Map.of("shardKeys", on),
          () -> screen.out.println("shard keys are " + (on ? "on" : "off")));
      return true;
    }
  }
}
