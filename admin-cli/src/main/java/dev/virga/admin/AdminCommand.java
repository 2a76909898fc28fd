package dev.virga.admin;

import dev.virga.admin.command.BigKeysCommand;
import dev.virga.admin.command.CheckCommand;
import dev.virga.admin.command.ConfigCommand;
import dev.virga.admin.command.DrainCommand;
import dev.virga.admin.command.FlushCommand;
import dev.virga.admin.command.HotKeysCommand;
import dev.virga.admin.command.InspectCommand;
import dev.virga.admin.command.KeysCommand;
import dev.virga.admin.command.LocateCommand;
import dev.virga.admin.command.PrefixesCommand;
import dev.virga.admin.command.RejoinCommand;
import dev.virga.admin.command.ReplicasCommand;
import dev.virga.admin.command.ScrubCommand;
import dev.virga.admin.command.ServicesCommand;
import dev.virga.admin.command.ShardKeysCommand;
import dev.virga.admin.command.ShellCommand;
import dev.virga.admin.command.SlowCommand;
import dev.virga.admin.command.StatsCommand;
import dev.virga.admin.command.StatusCommand;
import dev.virga.admin.command.StopCommand;
import dev.virga.admin.command.TopCommand;
import dev.virga.admin.command.UserCommand;
import dev.virga.admin.command.ZkAuthCommand;
import dev.virga.admin.option.AdminOptions;
import picocli.CommandLine.Command;

/** {@code virga admin}, which only lists its commands. */
@Command(
    name = "admin",
    description = "Shows and runs a cluster.",
    synopsisSubcommandLabel = "COMMAND",
    footer = {
      "%nExamples:",
      "  virga admin status",
      "  virga admin -z zk1:2181 --service feeds check --json",
      "  virga admin keys --match 'posts:*' --type btree",
      "%nThe exit status is 0 for success, 1 for a failure on any node, and 2 for bad usage."
    },
    subcommands = {
      ServicesCommand.class,
      StatusCommand.class,
      CheckCommand.class,
      TopCommand.class,
      LocateCommand.class,
      InspectCommand.class,
      KeysCommand.class,
      PrefixesCommand.class,
      BigKeysCommand.class,
      HotKeysCommand.class,
      SlowCommand.class,
      StatsCommand.class,
      ConfigCommand.class,
      ScrubCommand.class,
      FlushCommand.class,
      StopCommand.class,
      DrainCommand.class,
      RejoinCommand.class,
      ShardKeysCommand.class,
      ReplicasCommand.class,
      UserCommand.class,
      ZkAuthCommand.class,
      ShellCommand.class
    })
public final class AdminCommand extends AdminOptions {}
