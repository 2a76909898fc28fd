package dev.virga.transport.serve;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.Authenticator;
import dev.virga.protocol.command.Request;
import dev.virga.transport.security.Login;
import dev.virga.transport.security.SaslExchange;
import dev.virga.transport.security.Verifier;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Lets a codec log its connection in. */
final class LoginDialogue implements Authenticator {
  private final Login login;
  private final ClientConnection connection;
  private final SaslExchange sasl;
  private @Nullable CompletableFuture<Optional<Verifier>> passwordCheck;

  LoginDialogue(Login login, ClientConnection connection) {
    this.login = login;
    this.connection = connection;
    this.sasl = new SaslExchange(login);
  }

  @Override
  public boolean isRequired() {
    return login.isRequired();
  }

  @Override
  public boolean isLoggedIn() {
    return login.isLoggedIn();
  }

  @Override
  public boolean allows(Request request) {
    return login.allows(request);
  }

  @Override
  public Attempt logIn(String user, String password) {
    if (!login.isRequired()) {
      return Attempt.ACCEPTED;
    }
    CompletableFuture<Optional<Verifier>> check = passwordCheck;
    if (check == null) {
      check = login.checkPassword(user, password);
      if (check == null) {
        return Attempt.BUSY;
      }
      connection.resumeWhenDone(check);
    }
    passwordCheck = check.isDone() ? null : check;
    if (passwordCheck != null) {
      return Attempt.PENDING;
    }
    return login.conclude(user, check.join().orElse(null)) ? Attempt.ACCEPTED : Attempt.WRONG;
  }

  @Override
  public Slice answerSasl(@Nullable String mechanism, @Nullable Slice data) {
    return sasl.answer(mechanism, data);
  }
}
