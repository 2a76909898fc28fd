package dev.virga.transport.security;

import java.util.Objects;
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
