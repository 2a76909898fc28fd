package dev.virga.transport.security;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.Right;
import java.util.Collections;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Who one connection is. Rights are looked up at each request, so a change applies at once. */
public final class Login {
  /** The longest request from a stranger. */
  private static final int MAX_STRANGERS_REQUEST_BYTES = 8 << 10;

  /** What a stranger may send that leads nowhere. */
  private static final int STRANGERS_ALLOWANCE_BYTES = 64 << 10;

  /** So that eight wrong guesses end a connection. */
  private static final int FAILURE_COST_BYTES = 8 << 10;

  private final @Nullable Users users;
  private @Nullable String name;
  private long wastedBytes;

  public Login(@Nullable Users users) {
    this.users = users;
  }

  public boolean isRequired() {
    return users != null;
  }

  public boolean isLoggedIn() {
    return hasAnyOf(Set.of());
  }

  /** The empty set asks only for a login. */
  public boolean hasAnyOf(Set<Right> rights) {
    if (users == null) {
      return true;
    }
    User user = name == null ? null : users.named(name);
    return user != null && (rights.isEmpty() || !Collections.disjoint(rights, user.rights()));
  }

  /**
   * Tells whether the connection may stay. One that has logged in always may.
   *
   * @param wasted bytes that it has just sent to no purpose
   * @param requestBytes the size of its present request, as far as that is known
   */
  public boolean tolerates(int wasted, int requestBytes) {
    if (isLoggedIn()) {
      return true;
    }
    wastedBytes += wasted;
    return wastedBytes <= STRANGERS_ALLOWANCE_BYTES && requestBytes <= MAX_STRANGERS_REQUEST_BYTES;
  }

  /** Completes on another thread. Pass the result to {@link #conclude}. */
  public CompletableFuture<Boolean> checkPassword(String user, String password) {
    return users().checkPassword(user, password);
  }

  /** Ends an attempt. A failure leaves an earlier login as it is. */
  public void conclude(String user, boolean proven) {
    users().countLogin(proven);
    name = proven ? user : name;
    wastedBytes += proven ? 0 : FAILURE_COST_BYTES;
  }

  Users users() {
    return requireNonNull(users);
  }
}
