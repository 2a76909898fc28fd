package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Screen;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.ring.KetamaHash;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "locate",
    description = "Names the node that owns a key, and its backups.",
    footer = "%nExample:%n  virga admin locate posts:ann")
@SuppressWarnings("NullAway.Init") // picocli sets the parameter.
public final class LocateCommand extends ClusterCommand {
  static final String KEY_HELP = "The key; write an awkward byte as \\xHH.";

  private record Location(String key, String node, List<String> backups) {}

  @Parameters(paramLabel = "KEY", description = KEY_HELP)
  String key;

  @Override
  boolean run(Cluster cluster, Screen screen) {
    Slice bytes = Printable.parse(key);
    String owner = cluster.ownerOf(bytes);
    Location location =
        new Location(Printable.text(bytes), owner, backupsOf(bytes, owner, cluster.state()));
    screen.show(
        location,
        () -> {
          screen.out.println(location.node());
          location.backups().forEach(backup -> screen.out.println(backup + " (backup)"));
        });
    return true;
  }

  /** Those that are in sync. */
  private static List<String> backupsOf(Slice key, String owner, ClusterState state) {
    Ring ring = state.ring();
    long position =
        new KetamaHash().of(key.array(), key.offset(), key.length(), ring.usesShardKeys());
    Replicas replicas = new Replicas(state, ring);
    return ring.members().stream()
        .filter(node -> replicas.inSync(owner, node).contains(position))
        .toList();
  }
}
