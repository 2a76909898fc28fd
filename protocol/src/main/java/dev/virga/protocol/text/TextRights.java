package dev.virga.protocol.text;

import dev.virga.protocol.Right;
import dev.virga.protocol.command.Command;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Which rights each text command needs. See {@link Request#rightsNeeded}. */
final class TextRights {
  private static final Map<Verb, Set<Right>> BY_VERB = new EnumMap<>(Verb.class);

  static {
    for (Verb verb :
        EnumSet.complementOf(
            EnumSet.of(
                Verb.VERSION,
                Verb.READY,
                Verb.HELP,
                Verb.QUIT,
                Verb.SASL,
                Verb.STATS,
                Verb.UNKNOWN))) {
      BY_VERB.put(verb, verb == Verb.DELETE ? Right.TO_ITEMS : Set.of(rightTo(verb)));
    }
  }

  private TextRights() {}

  static @Nullable Set<Right> of(Request request) {
    if (request.verb() == Verb.STATS && request.command() instanceof Command.Admin stats) {
      return ofStats(stats.arguments());
    }
    return of(request.verb());
  }

  static @Nullable Set<Right> of(Verb verb) {
    return BY_VERB.get(verb);
  }

  /** ARCUS leaves all of these open. Here a stranger gets only the plain figures. */
  private static @Nullable Set<Right> ofStats(List<String> arguments) {
    String subcommand = String.join(" ", arguments);
    if (subcommand.matches("|settings|zookeeper")) {
      return null;
    }
    if (subcommand.matches("(?s)(reset|detail on|detail off).*")) {
      return Set.of(Right.ADMIN);
    }
    return subcommand.matches("(?s)(hotkeys|cachedump).*") ? Set.of(Right.SCAN) : Set.of();
  }

  private static Right rightTo(Verb verb) {
    return switch (verb.spelling().replaceFirst(" .*", "")) {
      case "lop" -> Right.LIST;
      case "sop" -> Right.SET;
      case "mop" -> Right.MAP;
      case "bop" -> Right.BTREE;
      case "getattr", "setattr", "sizeof" -> Right.ATTR;
      case "scan", "largest" -> Right.SCAN;
      case "flush_all", "flush_prefix" -> Right.FLUSH;
      case "cluster" -> Right.CLUSTER;
      default -> verb.touchesItems() ? Right.KV : Right.ADMIN;
    };
  }
}
