package dev.virga.protocol.resp;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.EditCommand;
import dev.virga.protocol.command.EditCommand.Condition;
import dev.virga.protocol.command.ServerCommand;
import java.util.EnumSet;
import java.util.Set;

/** Parses the commands on an item of any type, and those on all keys. */
final class KeySyntax {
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

  static Command deleteIf(RespArguments in) {
    if (in.count() == 2) {
      return new BatchCommand.CountAll(in.from(1), true);
    }
    if (in.count() != 4) {
      throw RespError.wrongArity(in.verb().spelling());
    }
    if (!Set.of("IFEQ", "IFNE").contains(in.keyword(2))) {
      throw new RespError("ERR Invalid condition. Use IFEQ or IFNE");
    }
    return new EditCommand.DeleteIf(
        in.key(), new EditCommand.Match(in.get(3), in.keyword(2).equals("IFEQ")));
  }

  /** A flush takes constant time, so whether it is to be asynchronous makes no difference. */
  static Command flush(RespArguments in) {
    if (in.count() > 2 || (in.count() == 2 && !Set.of("SYNC", "ASYNC").contains(in.keyword(1)))) {
      throw RespError.syntax();
    }
    return new ServerCommand.Flush(null, Expiry.NOW, false);
  }
}
