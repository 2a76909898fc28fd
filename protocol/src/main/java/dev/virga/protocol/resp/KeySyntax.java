package dev.virga.protocol.resp;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.EditCommand;
import dev.virga.protocol.command.EditCommand.Condition;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Glob;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Parses the commands on an item of any type, and those on all keys. */
final class KeySyntax {
  private static final int DEFAULT_SCAN_COUNT = 10;
  private static final int MAX_PATTERN_BYTES = 256;

  private KeySyntax() {}

  /** Redis's name for the nearest of its own types. */
  static String typeName(ItemType type) {
    return switch (type) {
      case VALUE -> "string";
      case LIST -> "list";
      case SET -> "set";
      case MAP -> "hash";
      case BTREE -> "zset";
    };
  }

  static Command persist(RespArguments in) {
    return new EditCommand.Expire(in.key(), Expiry.NEVER, Set.of(Condition.LIMITED));
  }

  static Command expire(RespArguments in, Lifetime lifetime) {
    Set<Condition> conditions = EnumSet.noneOf(Condition.class);
    for (int i = 3; i < in.count(); i++) {
      conditions.add(
          switch (in.keyword(i)) {
            case "NX" -> Condition.ENDLESS;
            case "XX" -> Condition.LIMITED;
            case "GT" -> Condition.SHORTER;
            case "LT" -> Condition.LONGER;
            default -> throw new RespError("ERR Unsupported option " + in.quoted(i));
          });
    }
    if (conditions.contains(Condition.ENDLESS) && conditions.size() > 1) {
      throw new RespError("ERR NX and XX, GT or LT options at the same time are not compatible");
    }
    if (conditions.contains(Condition.SHORTER) && conditions.contains(Condition.LONGER)) {
      throw new RespError("ERR GT and LT options at the same time are not compatible");
    }
    return new EditCommand.Expire(in.key(), lifetime.read(in, 2), conditions);
  }

  static Command scan(RespArguments in) {
    long cursor = in.natural(1);
    if (cursor < 0) {
      throw new RespError("ERR invalid cursor");
    }
    long count = DEFAULT_SCAN_COUNT;
    Glob pattern = null;
    Set<ItemType> types = ServerCommand.Scan.ANY_TYPE;
    for (int i = 2; i < in.count(); i += 2) {
      switch (i + 1 < in.count() ? in.keyword(i) : "") {
        case "COUNT" -> count = in.integer(i + 1);
        case "MATCH" -> pattern = new Glob(in.get(i + 1), true);
        case "TYPE" -> types = typesNamed(in.keyword(i + 1));
        default -> throw RespError.syntax();
      }
    }
    if (count < 1) {
      throw RespError.syntax();
    }
    if (pattern != null && pattern.pattern().length() > MAX_PATTERN_BYTES) {
      throw new RespError("ERR a pattern may have up to " + MAX_PATTERN_BYTES + " bytes");
    }
    return new ServerCommand.Scan(
        false, cursor, (int) Math.min(count, ServerCommand.Scan.MAX_COUNT), pattern, types);
  }

  /** A flush takes constant time, so whether it is to be asynchronous makes no difference. */
  static Command flush(RespArguments in) {
    if (in.count() > 2 || (in.count() == 2 && !Set.of("SYNC", "ASYNC").contains(in.keyword(1)))) {
      throw RespError.syntax();
    }
    return new ServerCommand.Flush(null, Expiry.NOW, false);
  }

  private static Set<ItemType> typesNamed(String name) {
    return Stream.of(ItemType.values())
        .filter(type -> typeName(type).equalsIgnoreCase(name))
        .collect(Collectors.toSet());
  }
}
