package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.KeyList;
import dev.virga.protocol.io.Stackless;

/** Ends a command with an error reply. */
public final class RespError extends Stackless {
  public static final String TOO_MANY_KEYS =
      "ERR KEYS lists up to "
          + KeyList.MAX_KEYS
          + " keys, of 16 MB in all, and in MULTI looks at no more; use SCAN";
  static final String NOT_A_FLOAT = "ERR value is not a valid float";
  static final String NOT_POSITIVE = "ERR value is out of range, must be positive";

  private static final long serialVersionUID = 1;

  /** The message starts with Redis's code for it, such as {@code ERR}. */
  public RespError(String message) {
    super(message);
  }

  public static RespError syntax() {
    return new RespError("ERR syntax error");
  }

  static RespError wrongArity(String command) {
    return new RespError("ERR wrong number of arguments for '" + command + "' command");
  }

  static RespError notAnInteger() {
    return new RespError("ERR value is not an integer or out of range");
  }

  static String tooLarge(int itemBytes) {
    return "ERR string exceeds maximum allowed size (-I is "
        + itemBytes
        + " bytes, of which a key may have "
        + Store.MAX_KEY_BYTES
        + ")";
  }

  static String elementTooLarge(SizeLimits limits) {
    return "ERR an element, member or field may have up to %d bytes; raise that with: virga admin config set max_element_bytes N"
        .formatted(limits.elementBytes() - 2);
  }

  public String reply() {
    return requireNonNull(getMessage());
  }
}
