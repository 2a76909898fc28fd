package dev.virga.dist;

import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Gives each server option a variable: {@code --max-item-size} has {@code VIRGA_MAX_ITEM_SIZE}. */
final class Environment {
  static final String FOOTER =
      "%nEach option can also be set in the environment: --memory as VIRGA_MEMORY, and so on.";

  /** A forgotten variable must not confirm, or aim, a destructive command. */
  private static final Set<String> NEVER_FROM_THE_ENVIRONMENT =
      Set.of("--yes", "--node", "--prefix");

  private Environment() {}

  static @Nullable String valueFor(ArgSpec argument, Map<String, String> environment) {
    if (!(argument instanceof OptionSpec option)
        || option.usageHelp()
        || option.versionHelp()
        || NEVER_FROM_THE_ENVIRONMENT.contains(option.longestName())) {
      return null;
    }
    String value =
        environment.get(
            "VIRGA" + option.longestName().substring(1).replace('-', '_').toUpperCase(Locale.ROOT));
    if (value == null || value.isEmpty()) {
      return null;
    }
    return option.type() == boolean.class
        ? value.replaceFirst("^1$", "true").replaceFirst("^0$", "false")
        : value;
  }
}
