package dev.virga.dist;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.admin.AdminCommand;
import dev.virga.admin.option.Units;
import dev.virga.admin.output.AdminException;
import dev.virga.bench.BenchCommand;
import dev.virga.cluster.ClusterException;
import dev.virga.transport.StartupException;
import dev.virga.transport.serve.ProcessStats;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;

/** The entry point. */
@Command(
    name = "virga",
    description = "A distributed in-memory cache with collections.",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    versionProvider = Virga.Version.class,
    sortOptions = false,
    usageHelpAutoWidth = true)
public final class Virga {
  /** By name, so that a start pays for the reflection on one command only. */
  private static final Map<String, Supplier<Object>> COMMANDS = new LinkedHashMap<>();

  static {
    COMMANDS.put("dev", () -> new DevCommand());
    COMMANDS.put("node", () -> new NodeCommand());
    COMMANDS.put("router", () -> new RouterCommand());
    COMMANDS.put("zookeeper", () -> new ZooKeeperCommand());
    COMMANDS.put("admin", () -> new AdminCommand());
    COMMANDS.put("bench", () -> new BenchCommand());
    COMMANDS.put("completion", () -> new CompletionCommand());
  }

  private Virga() {}

  public static void main(String[] arguments) {
    // Names in a container network come and go, and the JVM would remember a miss for ten seconds.
    java.security.Security.setProperty("networkaddress.cache.negative.ttl", "0");
    java.security.Security.setProperty("networkaddress.cache.ttl", "2");
    System.exit(
        commandLine(arguments.length == 0 ? "" : arguments[0], System.getenv()).execute(arguments));
  }

  public static CommandLine commandLine(String first, Map<String, String> variables) {
    Environment environment = new Environment(variables);
    CommandLine line = new CommandLine(new Virga());
    COMMANDS.forEach(
        (name, command) -> {
          if (name.equals(first) || !COMMANDS.containsKey(first)) {
            line.addSubcommand(name, command.get());
          }
        });
    return line.setOut(new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true))
        .setExpandAtFiles(false)
        .setOverwrittenOptionsAllowed(true)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .registerConverter(Duration.class, Units::duration)
        .setDefaultValueProvider(environment)
        .setParameterExceptionHandler((failure, unused) -> reportUsage(failure, environment))
        .setExecutionExceptionHandler(
            (failure, command, unused) -> report(failure, command, environment));
  }

  private static int reportUsage(ParameterException failure, Environment environment) {
    CommandLine command = failure.getCommandLine();
    if (String.valueOf(failure.getMessage()).startsWith("Missing required subcommand")) {
      command.usage(command.getErr());
    } else {
      printLine(
          command,
          environment.explain(String.valueOf(failure.getMessage()), command)
              + " (see '"
              + command.getCommandSpec().qualifiedName()
              + " --help')");
    }
    return CommandLine.ExitCode.USAGE;
  }

  private static int report(Exception failure, CommandLine command, Environment environment)
      throws Exception {
    if (failure instanceof IllegalArgumentException) {
      return reportUsage(
          new ParameterException(command, String.valueOf(failure.getMessage())), environment);
    }
    if (failure instanceof StartupException
        || failure instanceof ClusterException
        || failure instanceof AdminException) {
      printLine(command, environment.explain(String.valueOf(failure.getMessage()), command));
      return CommandLine.ExitCode.SOFTWARE;
    }
    throw failure;
  }

  private static void printLine(CommandLine command, String message) {
    command
        .getErr()
        .println(
            command.getCommandSpec().qualifiedName()
                + ": "
                + message.replaceAll("\\p{Cntrl}+", " "));
    command.getErr().flush();
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"virga " + ProcessStats.VERSION};
    }
  }
}
