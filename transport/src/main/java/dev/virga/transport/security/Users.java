package dev.virga.transport.security;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The users of a running server, and their open logins. It follows their file, and keeps the last
 * good one.
 */
public final class Users implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Users.class);

  private static final int MAX_WAITING_CHECKS = 1024;

  final Followed<UserFile> file;
  final FailedLogins failures = new FailedLogins("login");

  private final byte[] decoySecret = new byte[32];
  private final Set<Login> open = new HashSet<>();
  private final ExecutorService checker =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(MAX_WAITING_CHECKS),
          new DefaultThreadFactory("virga-users", true));
  private long successes;

  /** The message of a failure is one line for the operator. */
  public Users(Path path) throws IOException {
    this(List.of(path), present -> read(path, present));
  }

  Users(List<Path> files, Followed.Reader<UserFile> reader) throws IOException {
    new SecureRandom().nextBytes(decoySecret);
    file = new Followed<>("the users", files, reader);
    file.addListener(this::reviewLogins);
    file.start();
  }

  /** Attempts to log in, successful or not. */
  public synchronized long logins() {
    return successes + failures.count();
  }

  public long failedLogins() {
    return failures.count();
  }

  /** The connections that retiring the old passwords would end. */
  public synchronized long oldPasswordConnections() {
    return open.stream().filter(Login::usesOldPassword).count();
  }

  @Override
  public void close() {
    file.close();
    checker.shutdownNow();
  }

  /** An unknown name gets a decoy, so that an attempt does not tell which names exist. */
  Verifier verifierOf(String name) {
    User user = named(name);
    return user == null ? Verifier.decoy(name, decoySecret) : user.verifier();
  }

  /** Off the event loops, on one thread, so that guessing cannot take the server's time. */
  @Nullable CompletableFuture<Optional<Verifier>> checkPassword(String name, String password) {
    try {
      return CompletableFuture.supplyAsync(
          () -> Optional.ofNullable(verifierOf(name).matching(password)), checker);
    } catch (RejectedExecutionException tooMany) {
      return null;
    }
  }

  /** False if the password was taken away while it was being checked. */
  synchronized boolean admit(Login login, String name, Verifier proven) {
    if (!login.grantIfValid(named(name), proven)) {
      return false;
    }
    open.add(login);
    successes++;
    return true;
  }

  synchronized void forget(Login login) {
    open.remove(login);
  }

  private @Nullable User named(String name) {
    return file.get().users().get(name);
  }

  private synchronized void reviewLogins() {
    int before = open.size();
    open.removeIf(login -> !login.review(file.get()));
    if (open.size() < before) {
      log.info("Ending {} connections whose user or password is gone", before - open.size());
    }
  }

  private static UserFile read(Path path, @Nullable UserFile present) throws IOException {
    UserFile next = present == null ? UserFile.read(path) : present.readAgain(path);
    if (next.users().isEmpty()) {
      log.warn("{} has no users, so nobody can log in; see 'virga admin user add'", path);
    }
    return next;
  }
}
