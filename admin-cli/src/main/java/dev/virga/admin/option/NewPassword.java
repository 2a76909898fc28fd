package dev.virga.admin.option;

import dev.virga.transport.security.User;
import dev.virga.transport.security.UserFile;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a password that a flag or a variable offers is meant for the user that is being
 * added or changed. The same variables hold the password that members and tools log in with, and
 * are often exported for that.
 *
 * @param loginUser whom {@code --user} or its variable names
 */
public record NewPassword(UserFile file, String name, @Nullable String loginUser) {
  /** Where a password can come from, in the order in which they count. */
  enum Source {
    FLAG("--password-file"),
    FILE_VARIABLE("VIRGA_PASSWORD_FILE"),
    VARIABLE(LoginOptions.PASSWORD_VARIABLE);

    private final String spelling;

    Source(String spelling) {
      this.spelling = spelling;
    }
  }

  record Offer(Source source, String password) {
    @Override
    public String toString() {
      return source.spelling;
    }
  }

  /**
   * The password, or null if it must be asked for.
   *
   * @param notes hears of any choice that the operator may not expect
   */
  public @Nullable String among(List<Offer> offers, boolean canAsk, Consumer<String> notes) {
    String obstacle = null;
    for (Offer offer : offers) {
      List<String> holders = holdersOf(offer);
      String owner = ownerOf(offer, holders);
      if (owner != null) {
        obstacle = offer + " holds the password of " + owner;
      } else if (canAsk && offer.source() != Source.FLAG && holders.contains(name)) {
        obstacle = offer + " holds the present password of " + name;
      } else {
        describe(offer, holders, notes);
        return offer.password();
      }
    }
    if (obstacle != null && !canAsk) {
      throw new IllegalArgumentException(
          obstacle + "; give the one for " + name + " with --password-file");
    }
    if (obstacle != null) {
      notes.accept(obstacle + ", and is not used.");
    }
    return null;
  }

  private List<String> holdersOf(Offer offer) {
    return file.users().values().stream()
        .filter(user -> user.verifier().acceptsPassword(offer.password()))
        .map(User::name)
        .toList();
  }

  /** The other user that the password was put in the environment for, if there is one. */
  private @Nullable String ownerOf(Offer offer, List<String> holders) {
    if (offer.source() == Source.FLAG || name.equals(loginUser)) {
      return null;
    }
    if (loginUser != null && holders.contains(loginUser)) {
      return loginUser;
    }
    if (offer.source() == Source.VARIABLE) {
      return null; // A script may well give several users one password this way.
    }
    return loginUser != null && !file.users().containsKey(loginUser)
        ? loginUser
        : others(holders).stream().findFirst().orElse(null);
  }

  private void describe(Offer offer, List<String> holders, Consumer<String> notes) {
    List<String> others = others(holders);
    String origin = "The password of " + name + " is from " + offer;
    if (!others.isEmpty()) {
      notes.accept("Warning: " + origin + ", and is also that of " + others.get(0) + ".");
    } else if (offer.source() != Source.FLAG) {
      notes.accept(origin + ".");
    }
  }

  private List<String> others(List<String> holders) {
    return holders.stream().filter(holder -> !holder.equals(name)).toList();
  }
}
