package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Confirmation;
import dev.virga.admin.output.Screen;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "zk-auth",
    description = {
      "Shows whether a password protects the service's znodes, or takes that protection off.",
      "That takes the service's password in --zk-auth-file or, if it is lost, that of ZooKeeper's superuser ('virga zookeeper --super-auth-file'). The znodes then stay open until a server starts that has the same password as all the others."
    },
    footer = "%nExample:%n  virga admin zk-auth off --zk-auth-file zk.auth")
public final class ZkAuthCommand extends ClusterCommand {
  @Parameters(arity = "0..1", paramLabel = "off", description = "Opens the znodes to all.")
  @Nullable String setting;

  @Mixin Confirmation confirmation = new Confirmation();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    if (setting != null) {
      if (!setting.equals("off")) {
        throw new IllegalArgumentException(
            "the setting can only be off; to turn it on, start all servers with --zk-auth-file");
      }
      confirmation.require("let anyone who reaches ZooKeeper join " + cluster.service);
      cluster.directory.unprotect();
    }
    boolean on = cluster.directory.isProtected();
    screen.show(
        Map.of("protected", on),
        () ->
            screen.out.println(
                "the znodes of " + cluster.service + " are " + (on ? "protected" : "open to all")));
    return true;
  }
}
