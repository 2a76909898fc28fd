package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.text.Replies;
import org.jspecify.annotations.Nullable;

/** Answers one connection's {@code sasl} commands, in the steps that ARCUS clients expect. */
public final class SaslExchange {
  static final String MECHANISM = "SCRAM-SHA-256";
  static final Slice DONE = Replies.line("SASL_OK");

  private final Login login;
  private @Nullable ScramServer scram;
  private boolean proven;

  public SaslExchange(Login login) {
    this.login = login;
  }

  public Slice answer(Command.Sasl step) {
    if (step.data() == null) {
      return Replies.line("SASL_MECH " + MECHANISM);
    }
    if (!login.isRequired()) {
      return DONE;
    }
    String message = new String(step.data().toArray(), UTF_8);
    if (step.mechanism() != null) {
      proven = false;
      scram =
          step.mechanism().equals(MECHANISM)
              ? ScramServer.begin(message, login.users()::verifierOf)
              : null;
      return scram == null
          ? fail("expected the first message of " + MECHANISM)
          : proceed(scram.serverFirst());
    }
    ScramServer exchange = scram;
    if (exchange == null) {
      return fail("no exchange has been started");
    }
    if (proven) {
      // The client has had the server's signature, and says with an empty message that it is
      // content.
      scram = null;
      login.conclude(exchange.user(), true);
      return DONE;
    }
    String signature = exchange.serverFinal(message);
    proven = signature != null;
    return signature == null ? fail("wrong user or password") : proceed(signature);
  }

  private Slice fail(String reason) {
    scram = null;
    login.conclude("", false);
    return Replies.line("AUTH_ERROR " + reason);
  }

  private static Slice proceed(String message) {
    return Replies.line("SASL_CONTINUE " + message.length() + "\r\n" + message);
  }
}
