package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Store;

/** Ends a command with an error reply. Cheap to throw: a client's mistake needs no stack trace. */
public final class RespError extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The message starts with Redis's code for it, such as {@code ERR}. */
  public RespError(String message) {
    super(message, null, false, false);
  }

  public static RespError syntax() {
    return new RespError("ERR syntax error");
  }

  static RespError notAnInteger() {
    return new RespError("ERR value is not an integer or out of range");
  }

  static RespError wrongType() {
    return new RespError("WRONGTYPE Operation against a key holding the wrong kind of value");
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
