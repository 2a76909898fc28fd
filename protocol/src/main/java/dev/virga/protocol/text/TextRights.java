package dev.virga.protocol.text;

import dev.virga.protocol.Right;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Which rights each text command needs. See {@link Request#rightsNeeded}. */
final class TextRights {
  /** What clients and health checks send before they log in. None tells of the cache's content. */
  private static final Set<Verb> OPEN =
      EnumSet.of(Verb.VERSION, Verb.READY, Verb.HELP, Verb.QUIT, Verb.SASL, Verb.UNKNOWN);

  /** Those that change nothing, unless they are told to delete what they read. */
  private static final Set<Verb> READS =
      EnumSet.of(
          Verb.GET,
          Verb.GETS,
          Verb.MGET,
          Verb.MGETS,
          Verb.GETATTR,
          Verb.SIZEOF,
          Verb.LOP_GET,
          Verb.SOP_GET,
          Verb.SOP_EXIST,
          Verb.MOP_GET,
          Verb.BOP_GET,
          Verb.BOP_COUNT,
          Verb.BOP_POSITION,
          Verb.BOP_PWG,
          Verb.BOP_GBP,
          Verb.BOP_MGET,
          Verb.BOP_SMGET);

  private static final Set<Right> ANY_USER = Set.of();
  private static final Map<Verb, Set<Right>> TO_WRITE = new EnumMap<>(Verb.class);
  private static final Map<Verb, Set<Right>> TO_READ = new EnumMap<>(Verb.class);

  static {
    for (Verb verb : Verb.values()) {
      if (!OPEN.contains(verb)) {
        Set<Right> own = verb == Verb.DELETE ? Right.TO_ITEMS : Set.of(rightTo(verb));
        TO_WRITE.put(verb, own);
        TO_READ.put(verb, READS.contains(verb) ? Set.of(rightTo(verb), Right.READ) : own);
      }
    }
  }

  private TextRights() {}

  static @Nullable Set<Right> of(Request request) {
    if (request.verb() == Verb.STATS && request.command() instanceof Command.Admin stats) {
      return ofStats(stats.arguments());
    }
    return of(request.verb(), request.command() instanceof KeyCommand keyed && keyed.writes());
  }

  static @Nullable Set<Right> of(Verb verb, boolean writes) {
    return (writes ? TO_WRITE : TO_READ).get(verb);
  }

  /** ARCUS leaves all of these open. Here figures need a login, and names need a right. */
  private static Set<Right> ofStats(List<String> arguments) {
    return switch (arguments.isEmpty() ? "" : arguments.get(0)) {
      case "reset", "detail", "dump" -> Set.of(Right.ADMIN);
      case "hotkeys", "cachedump", "prefixes" -> Set.of(Right.SCAN);
      // Whoever may flush a prefix may ask by its name how much that would remove.
      case "prefixlist" ->
          arguments.size() > 2 ? Set.of(Right.SCAN, Right.FLUSH) : Set.of(Right.SCAN);
      default -> ANY_USER;
    };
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
