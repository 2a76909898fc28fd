package dev.virga.transport.security;

import com.ongres.scram.client.ScramClient;
import com.ongres.scram.common.exception.ScramException;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.Replies;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import org.jspecify.annotations.Nullable;

/**
 * The client's side of a login over the text protocol: given each reply, it has the next request.
 */
public final class SaslLogin {
  /** The server would not have the user, or could not prove that it knows the password. */
  public static final class Refused extends IOException {
    private static final long serialVersionUID = 1;

    public Refused(String message) {
      super(message);
    }

    Refused(String user, String reason) {
      this("cannot log in as " + user + ": " + reason);
    }
  }

  private final String user;
  private final ScramClient scram;
  private int replies;

  public SaslLogin(Credentials credentials) {
    user = credentials.user();
    scram =
        ScramClient.builder()
            .advertisedMechanisms(List.of(SaslExchange.MECHANISM))
            .username(user)
            .password(credentials.password().toCharArray())
            .build();
  }

  public Slice firstRequest() {
    return request(SaslExchange.MECHANISM + " ", scram.clientFirstMessage().toString());
  }

  /** Null when the login is complete. */
  public @Nullable Slice next(Slice reply) throws Refused {
    List<String> lines = reply.toString().lines().toList();
    replies++;
    // A server that has no users says so at the first step. At the second it would skip its proof.
    if (reply.equals(SaslExchange.DONE) && replies != 2) {
      return null;
    }
    if (lines.size() != 2 || replies > 2) {
      throw new Refused(
          user, Printable.of(Slice.of(lines.get(0).replaceFirst("^AUTH_ERROR ", ""))));
    }
    try {
      if (replies == 1) {
        scram.serverFirstMessage(lines.get(1));
        return request("", scram.clientFinalMessage().toString());
      }
      scram.serverFinalMessage(lines.get(1));
      return request("", "");
    } catch (ScramException | IllegalArgumentException e) {
      throw new Refused(user, "the exchange failed");
    }
  }

  /**
   * As {@link #next}, for an event loop: stretching the password takes milliseconds, by design. A
   * failure is the exception itself, unwrapped.
   */
  public CompletableFuture<Optional<Slice>> nextOffThread(Slice reply) {
    CompletableFuture<Optional<Slice>> next = new CompletableFuture<>();
    ForkJoinPool.commonPool()
        .execute(
            () -> {
              try {
                next.complete(Optional.ofNullable(next(reply)));
              } catch (Refused | RuntimeException e) {
                next.completeExceptionally(e);
              }
            });
    return next;
  }

  private static Slice request(String mechanism, String message) {
    return Replies.line("sasl auth " + mechanism + message.length() + "\r\n" + message);
  }
}
