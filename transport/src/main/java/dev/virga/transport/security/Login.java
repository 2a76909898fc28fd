package dev.virga.transport.security;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.Right;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Who one connection is. A login lasts as long as the password that it was made with is the user's,
 * and has the rights that the user has at each moment.
 */
public final class Login {
  /** The longest request from a stranger. */
  private static final int MAX_STRANGERS_REQUEST_BYTES = 8 << 10;

  /** What a stranger may send that leads nowhere. */
  private static final int STRANGERS_ALLOWANCE_BYTES = 64 << 10;

  private static final int MAX_WRONG_GUESSES = 8;

  /** A user as the file now has it, and which of its passwords was shown. */
  private record Grant(User user, Verifier proven) {}

  private final @Nullable Users users;
  private final String address;
  private final Runnable onRevoked;
  private volatile @Nullable Grant grant;
  private volatile boolean revoked;
  private long wastedBytes;
  private int wrongGuesses;

  /**
   * @param address the client's, for the log
   * @param onRevoked called on another thread when the password is no longer the user's
   */
  public Login(@Nullable Users users, String address, Runnable onRevoked) {
    this.users = users;
    this.address = address;
    this.onRevoked = onRevoked;
  }

  public boolean isRequired() {
    return users != null;
  }

  public boolean isLoggedIn() {
    return users == null || grant != null;
  }

  /** The one check of rights, for every protocol. */
  public boolean allows(Request request) {
    Action action = request.action();
    return action == Action.OPEN || hasAnyOf(action.rightsFor(request.command()));
  }

  /** The empty set asks only for a login. */
  public boolean hasAnyOf(Set<Right> rights) {
    if (users == null) {
      return true;
    }
    Grant present = grant;
    return present != null
        && (rights.isEmpty() || !Collections.disjoint(rights, present.user().rights()));
  }

  /**
   * Tells whether the connection may stay.
   *
   * @param wasted bytes that it has just sent to no purpose
   * @param requestBytes the size of its present request, as far as that is known
   */
  public boolean tolerates(int wasted, int requestBytes) {
    if (revoked || wrongGuesses >= MAX_WRONG_GUESSES) {
      return false;
    }
    if (isLoggedIn()) {
      return true;
    }
    wastedBytes += wasted;
    return wastedBytes <= STRANGERS_ALLOWANCE_BYTES && requestBytes <= MAX_STRANGERS_REQUEST_BYTES;
  }

  /**
   * Completes on another thread, with what to pass to {@link #conclude}. Null if too many checks
   * are waiting.
   */
  public @Nullable CompletableFuture<Optional<Verifier>> checkPassword(
      String user, String password) {
    return users().checkPassword(user, password);
  }

  /**
   * Ends an attempt, and tells whether it succeeded. A failure leaves an earlier login as it is.
   *
   * @param proven that of the password which the client has shown; null if it was wrong
   */
  public boolean conclude(String user, @Nullable Verifier proven) {
    boolean admitted = proven != null && users().admit(this, user, proven);
    if (!admitted) {
      users().failures.note(user, address);
      // A member may try its next password before this server has heard of it.
      Grant present = grant;
      wrongGuesses += present != null && present.user().name().equals(user) ? 0 : 1;
    }
    return admitted;
  }

  /** To be called when the connection has closed. */
  public void end() {
    if (users != null) {
      users.forget(this);
    }
  }

  Users users() {
    return requireNonNull(users);
  }

  /** This and the two below are called under the lock of the users. */
  boolean grantIfValid(@Nullable User user, Verifier proven) {
    if (revoked || user == null || !user.verifier().includes(proven)) {
      return false;
    }
    grant = new Grant(user, proven);
    return true;
  }

  /** Takes the user's present rights. Tells whether the login still holds. */
  boolean review(UserFile file) {
    Grant present = requireNonNull(grant);
    if (!grantIfValid(file.users().get(present.user().name()), present.proven())) {
      revoked = true;
      grant = null;
      onRevoked.run();
    }
    return !revoked;
  }

  boolean usesOldPassword() {
    Grant present = requireNonNull(grant);
    return !present.proven().equals(present.user().verifier().newest());
  }
}
