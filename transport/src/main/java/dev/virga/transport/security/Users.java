package dev.virga.transport.security;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** The users of a running server. It follows their file, and keeps the last good one. */
public final class Users implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Users.class);

  private static final long POLL_MILLIS = 500;
  private static final int MAX_WAITING_CHECKS = 256;

  private final Path path;
  private final byte[] decoySecret = new byte[32];
  private final LongAdder logins = new LongAdder();
  private final LongAdder failures = new LongAdder();
  private final Semaphore waitingChecks = new Semaphore(MAX_WAITING_CHECKS);
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("virga-users", true));
  private volatile Map<String, User> byName;
  private String lastText;

  /** The message of a failure is one line for the operator. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task catches what it can throw.
  public Users(Path path) throws IOException {
    this.path = path;
    lastText = "";
    byName = UserFile.read(path).users();
    new SecureRandom().nextBytes(decoySecret);
    thread.scheduleWithFixedDelay(this::reload, 0, POLL_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Attempts to log in, successful or not. */
  public long logins() {
    return logins.sum();
  }

  public long failedLogins() {
    return failures.sum();
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  @Nullable User named(String name) {
    return byName.get(name);
  }

  /** An unknown name gets a decoy, so that an attempt does not tell which names exist. */
  Verifier verifierOf(String name) {
    User user = named(name);
    return user == null ? Verifier.decoy(name, decoySecret) : user.verifier();
  }

  /** Off the event loops, on one thread, so that guessing cannot take the server's time. */
  CompletableFuture<Boolean> checkPassword(String name, String password) {
    if (!waitingChecks.tryAcquire()) {
      return CompletableFuture.completedFuture(false);
    }
    return CompletableFuture.supplyAsync(() -> verifierOf(name).acceptsPassword(password), thread)
        .whenComplete((accepted, failure) -> waitingChecks.release());
  }

  void countLogin(boolean succeeded) {
    logins.increment();
    failures.add(succeeded ? 0 : 1);
  }

  private void reload() {
    String text;
    try {
      text = TextFiles.read(path);
    } catch (IOException e) {
      text = "";
    }
    if (!text.equals(lastText)) {
      boolean first = lastText.isEmpty();
      lastText = text;
      try {
        byName = UserFile.read(path).users();
        log.atLevel(first ? Level.DEBUG : Level.INFO)
            .log("Read {} users from {}", byName.size(), path);
      } catch (IOException e) {
        log.error("Keeping the users as they were: {}", e.getMessage());
      }
    }
  }
}
