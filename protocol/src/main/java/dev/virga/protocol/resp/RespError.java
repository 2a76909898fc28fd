package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Stackless;

/** Ends a command with an error reply. */
public final class RespError extends Stackless {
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

  public String reply() {
    return requireNonNull(getMessage());
  }
}
