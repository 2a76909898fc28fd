package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.Replies;
import org.jspecify.annotations.Nullable;

/** Answers one connection's {@code sasl} commands, in the steps that ARCUS clients expect. */
public final class SaslExchange {
  static final String MECHANISM = "SCRAM-SHA-256";
  static final Slice DONE = Replies.line("SASL_OK");

  private static final String WRONG = "wrong user or password";

  private final Login login;
  private @Nullable ScramServer scram;

  public SaslExchange(Login login) {
    this.login = login;
  }

  public Slice answer(@Nullable String mechanism, @Nullable Slice data) {
    if (data == null) {
      return Replies.line("SASL_MECH " + MECHANISM);
    }
    if (!login.isRequired()) {
      return DONE;
    }
    String message = new String(data.toArray(), UTF_8);
    if (mechanism != null) {
      scram =
          mechanism.equals(MECHANISM)
              ? ScramServer.begin(message, login.users()::verifierOf)
              : null;
      return scram == null
          ? fail("", "expected the first message of " + MECHANISM)
          : proceed(scram.serverFirst());
    }
    ScramServer exchange = scram;
    if (exchange == null) {
      return fail("", "no exchange has been started");
    }
    if (exchange.proven() != null) {
      // The client has had the server's signature, and says with an empty message that it is
      // content.
      scram = null;
      return login.conclude(exchange.user(), exchange.proven()) ? DONE : refusal(WRONG);
    }
    String signature = exchange.serverFinal(message);
    return signature == null ? fail(exchange.user(), WRONG) : proceed(signature);
  }

  private Slice fail(String user, String reason) {
    scram = null;
    login.conclude(user, null);
    return refusal(reason);
  }

  private static Slice refusal(String reason) {
    return Replies.line("AUTH_ERROR " + reason);
  }

  private static Slice proceed(String message) {
    return Replies.line("SASL_CONTINUE " + message.length() + "\r\n" + message);
  }
}
