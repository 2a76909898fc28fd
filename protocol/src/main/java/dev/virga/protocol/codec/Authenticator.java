package dev.virga.protocol.codec;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Request;
import org.jspecify.annotations.Nullable;

/** Who a connection is, and the ways for it to say so. */
public interface Authenticator {
  enum Attempt {
    ACCEPTED,
    WRONG,
    /** The connection will be resumed, and must then make the same attempt again. */
    PENDING,
    /** Too many are pending on this server. */
    BUSY
  }

  /** If not, everyone is logged in, and may do anything. */
  boolean isRequired();

  boolean isLoggedIn();

  boolean allows(Request request);

  Attempt logIn(String user, String password);

  /**
   * Answers a step of ARCUS's {@code sasl}. Without data it asks for the mechanisms; with a
   * mechanism it starts anew.
   */
  Slice answerSasl(@Nullable String mechanism, @Nullable Slice data);
}
