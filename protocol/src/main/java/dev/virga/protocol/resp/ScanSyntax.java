package dev.virga.protocol.resp;

import dev.virga.engine.api.ItemType;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ContentsCommand;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Glob;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Parses the commands that list keys, fields or members by a pattern. */
final class ScanSyntax {
  private static final int DEFAULT_COUNT = 10;
  private static final int MAX_PATTERN_BYTES = 256;

  private ScanSyntax() {}

  static Command ofKeys(RespArguments in) {
    return withOptions(in, cursor(in, 1), 2);
  }

  /** As in Redis, an absent key gives an empty page before the options are looked at. */
  static Command ofCollection(RespArguments in, ItemType type) {
    long cursor = cursor(in, 2);
    try {
      ServerCommand.Scan scan = withOptions(in, cursor, 3);
      return new ContentsCommand.Scan(in.key(), type, cursor, scan.count(), scan.pattern());
    } catch (RespError fault) {
      return new RespRequest.LateFault(new ContentsCommand.Probe(in.key(), type), fault);
    }
  }

  static Command allKeys(RespArguments in) {
    return new ServerCommand.ListKeys(pattern(in, 1));
  }

  private static ServerCommand.Scan withOptions(RespArguments in, long cursor, int first) {
    long count = DEFAULT_COUNT;
    Glob pattern = null;
    Set<ItemType> types = ServerCommand.Scan.ANY_TYPE;
    for (int i = first; i < in.count(); i += 2) {
      switch (i + 1 < in.count() ? in.keyword(i) : "") {
        case "COUNT" -> count = in.integer(i + 1);
        case "MATCH" -> pattern = pattern(in, i + 1);
        case "TYPE" -> types = typesNamed(in, i + 1);
        default -> throw RespError.syntax();
      }
      if (count < 1) {
        throw RespError.syntax();
      }
    }
    return new ServerCommand.Scan(
        false, cursor, (int) Math.min(count, ServerCommand.Scan.MAX_COUNT), pattern, types);
  }

  private static long cursor(RespArguments in, int index) {
    long cursor = in.natural(index);
    if (cursor < 0) {
      throw new RespError("ERR invalid cursor");
    }
    return cursor;
  }

  private static Glob pattern(RespArguments in, int index) {
    if (in.get(index).length() > MAX_PATTERN_BYTES) {
      throw new RespError("ERR a pattern may have up to " + MAX_PATTERN_BYTES + " bytes");
    }
    return new Glob(in.get(index), true);
  }

  private static Set<ItemType> typesNamed(RespArguments in, int index) {
    if (in.verb() != RespVerb.SCAN) {
      throw RespError.syntax();
    }
    return Stream.of(ItemType.values())
        .filter(type -> KeySyntax.typeName(type).equalsIgnoreCase(in.keyword(index)))
        .collect(Collectors.toSet());
  }
}
