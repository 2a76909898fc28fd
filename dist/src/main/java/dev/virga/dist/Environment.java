package dev.virga.dist;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Gives each option a variable: {@code --max-item-size} has {@code VIRGA_MAX_ITEM_SIZE}. */
final class Environment implements IDefaultValueProvider {
  static final String FOOTER =
      "%nEach option can also be set in the environment: --memory as VIRGA_MEMORY, and so on.";

  /** A forgotten variable must not confirm, or aim, a destructive command. */
  static final Set<String> NEVER_FROM_THE_ENVIRONMENT = Set.of("--yes", "--node", "--prefix");

  /** What Kubernetes and Docker set for a service whose name begins with virga. */
  private static final Pattern SERVICE_LINK =
      Pattern.compile("\\w+_PORT=(tcp|udp|sctp)://.*|\\w+_NAME=/[^/]+/[^/]+");

  private final Map<String, String> variables;

  /** The options that took their value from here, and not from a flag. */
  private final Set<OptionSpec> supplied = new HashSet<>();

  private final Set<String> ignored = new HashSet<>();

  Environment(Map<String, String> variables) {
    this.variables = variables;
  }

  @Override
  public @Nullable String defaultValue(ArgSpec argument) {
    if (!(argument instanceof OptionSpec option)
        || option.usageHelp()
        || option.versionHelp()
        || NEVER_FROM_THE_ENVIRONMENT.contains(option.longestName())) {
      return null;
    }
    String name = nameOf(option);
    String value = valueOf(option);
    if (value.isEmpty()) {
      return null;
    }
    if (SERVICE_LINK.matcher(name + "=" + value).matches()) {
      if (ignored.add(name)) {
        LoggerFactory.getLogger(Environment.class)
            .info("Ignoring {}, which holds a link to a service and no setting", name);
      }
      return null;
    }
    supplied.add(option);
    return option.type() == boolean.class
        ? value.replaceFirst("(?i)^(1|yes|on)$", "true").replaceFirst("(?i)^(0|no|off)$", "false")
        : value;
  }

  /** Adds to an error the variables that are behind the flags or files that it mentions. */
  String explain(String error, CommandLine command) {
    List<String> sources =
        supplied.stream()
            .filter(option -> !isGivenAsFlag(option, command))
            .filter(option -> isMentioned(option, error))
            .map(option -> nameOf(option) + "=" + valueOf(option))
            .distinct()
            .sorted()
            .toList();
    return sources.isEmpty() ? error : error + " (set by " + String.join(", ", sources) + ")";
  }

  private boolean isMentioned(OptionSpec option, String error) {
    Stream<String> file = option.type() == Path.class ? Stream.of(valueOf(option)) : Stream.empty();
    return Stream.concat(Stream.of(option.names()), file)
        .anyMatch(
            word ->
                Pattern.compile("(?<![\\w-])" + Pattern.quote(word) + "(?![\\w-])")
                    .matcher(error)
                    .find());
  }

  /** An inherited option may be given to any command on the way down. */
  private static boolean isGivenAsFlag(OptionSpec option, CommandLine command) {
    for (CommandLine level = command; level != null; level = level.getParent()) {
      if (level.getParseResult() != null
          && level.getParseResult().hasMatchedOption(option.longestName())) {
        return true;
      }
    }
    return false;
  }

  /** Files of variables leave spaces and carriage returns at the ends. */
  private String valueOf(OptionSpec option) {
    return variables.getOrDefault(nameOf(option), "").strip();
  }

  static String nameOf(OptionSpec option) {
    return "VIRGA" + option.longestName().substring(1).replace('-', '_').toUpperCase(Locale.ROOT);
  }
}
