package dev.virga.protocol.resp;

import dev.virga.engine.api.KeyInfo;
import dev.virga.protocol.Glob;
import org.jspecify.annotations.Nullable;

/**
 * The arguments of the commands about all keys, which a node and a router each run in their way.
 */
public final class KeyspaceCommands {
  private static final int DEFAULT_COUNT = 10;
  private static final int MAX_COUNT = 2000;
  private static final int MAX_PATTERN_BYTES = 256;

  /** A null pattern or type lets all through. */
  public record Scan(long cursor, int count, @Nullable Glob pattern, @Nullable String type) {
    public boolean lists(KeyInfo item) {
      return (type == null || type.equalsIgnoreCase(KeyCommands.typeName(item.type())))
          && (pattern == null || pattern.matches(item.key()));
    }
  }

  private KeyspaceCommands() {}

  public static Scan scan(RespRequest request) {
    long cursor = RespCall.parseInteger(request.argument(1)).orElse(-1);
    if (cursor < 0) {
      throw new RespError("ERR invalid cursor");
    }
    long count = DEFAULT_COUNT;
    Glob pattern = null;
    String type = null;
    for (int i = 2; i < request.arguments().size(); i += 2) {
      switch (i + 1 < request.arguments().size() ? request.keyword(i) : "") {
        case "COUNT" ->
            count =
                RespCall.parseInteger(request.argument(i + 1)).orElseThrow(RespError::notAnInteger);
        case "MATCH" -> pattern = new Glob(request.argument(i + 1), true);
        case "TYPE" -> type = request.keyword(i + 1);
        default -> throw RespError.syntax();
      }
    }
    if (count < 1) {
      throw RespError.syntax();
    }
    if (pattern != null && pattern.pattern().length() > MAX_PATTERN_BYTES) {
      throw new RespError("ERR a pattern may have up to " + MAX_PATTERN_BYTES + " bytes");
    }
    return new Scan(cursor, (int) Math.min(count, MAX_COUNT), pattern, type);
  }

  /** A flush takes constant time, so whether it is to be asynchronous makes no difference. */
  public static void checkFlush(RespRequest request) {
    if (request.arguments().size() > 2
        || (request.arguments().size() == 2 && !request.keyword(1).matches("A?SYNC"))) {
      throw RespError.syntax();
    }
  }
}
