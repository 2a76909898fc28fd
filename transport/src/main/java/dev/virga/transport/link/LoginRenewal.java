package dev.virga.transport.link;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.Followed;
import dev.virga.transport.security.SaslLogin;
import dev.virga.transport.socket.Loop;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs a link's connection in again when the password file changes, so that the node need not end
 * it when the old password is retired. The steps go between the other requests, and the old login
 * holds until the new one is complete.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each outcome is handled on the loop.
final class LoginRenewal {
  private static final Logger log = LoggerFactory.getLogger(LoginRenewal.class);

  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Loop loop;
  private final NodeLink link;
  private final Followed<Credentials> file;
  private final Runnable listener;
  private Credentials proven;
  private boolean underWay;
  private boolean warned;
  private boolean stopped;

  /** Make it before the connection takes the credentials for its first login. */
  LoginRenewal(Loop loop, NodeLink link, Followed<Credentials> file) {
    this.loop = loop;
    this.link = link;
    this.file = file;
    listener = () -> loop.after(0, this::begin);
    file.addListener(listener);
    proven = file.get();
  }

  void stop() {
    stopped = true;
    file.removeListener(listener);
  }

  private void begin() {
    Credentials wanted = file.get();
    if (!underWay && !wanted.equals(proven)) {
      underWay = true;
      SaslLogin login = new SaslLogin(wanted);
      new Step(wanted, login).proceed(login.firstRequest());
    }
  }

  private void end(long pauseNanos) {
    underWay = false;
    loop.after(pauseNanos, this::begin);
  }

  /** One request of an exchange. */
  private final class Step extends Call {
    private final Credentials wanted;
    private final SaslLogin login;

    Step(Credentials wanted, SaslLogin login) {
      super(ReplyShape.SASL);
      this.wanted = wanted;
      this.login = login;
    }

    void proceed(@Nullable Slice request) {
      if (request == null) {
        proven = wanted;
        warned = false;
        end(0);
      } else if (!stopped) {
        link.send(this).put(request);
      }
    }

    @Override
    protected void replied(Slice reply) {
      login
          .nextOffThread(reply.copy())
          .whenCompleteAsync(
              (next, refusal) -> {
                if (refusal == null) {
                  new Step(wanted, login).proceed(next.orElse(null));
                } else {
                  refused(refusal);
                }
              },
              loop.executor);
    }

    @Override
    protected void failed(Failure failure) {
      end(RETRY_NANOS);
    }

    private void refused(Throwable refusal) {
      if (!warned) {
        warned = true;
        log.warn(
            "A link keeps its old login until its node takes the new password: {}",
            refusal.getMessage());
      }
      end(RETRY_NANOS);
    }
  }
}
