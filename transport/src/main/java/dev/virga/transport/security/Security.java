package dev.virga.transport.security;

import dev.virga.protocol.command.Right;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a process guards its port, and proves itself to others. Each part may be absent.
 *
 * @param users who may connect; null lets anyone do anything
 * @param credentials what to log in to nodes with
 * @param passwordFile if there is one, it gives the credentials, as they are at each moment
 */
public record Security(
    @Nullable Users users,
    @Nullable Tls tls,
    @Nullable Credentials credentials,
    @Nullable Followed<Credentials> passwordFile) {
  public static final Security NONE = new Security(null, null, null);

  public Security(@Nullable Users users, @Nullable Tls tls, @Nullable Credentials credentials) {
    this(users, tls, credentials, null);
  }

  @Override
  public @Nullable Credentials credentials() {
    return passwordFile == null ? credentials : passwordFile.get();
  }

  /**
   * The same means with nothing in common: a user whose password never leaves this process, and TLS
   * that trusts only this process's own key.
   */
  public Security forRehearsal() throws IOException {
    Tls ownTls = tls == null ? null : tls.trustingOnlyItself();
    if (users == null) {
      return new Security(null, ownTls, null);
    }
    Credentials login = new Credentials("rehearsal", UUID.randomUUID().toString());
    UserFile only = UserFile.empty();
    only.put(new User(login.user(), Verifier.of(login.password()), EnumSet.allOf(Right.class)));
    return new Security(new Users(List.of(), present -> only), ownTls, login);
  }

  public Security admitting(Users only) {
    return new Security(only, tls, credentials, passwordFile);
  }

  /** Whether a file has been changed to something that cannot be used, so the old one still is. */
  public boolean isRefusingFiles() {
    return Stream.of(
            users == null ? null : users.file, tls == null ? null : tls.contexts, passwordFile)
        .filter(Objects::nonNull)
        .anyMatch(Followed::isRefusingFiles);
  }
}
