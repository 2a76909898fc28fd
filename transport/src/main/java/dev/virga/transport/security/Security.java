package dev.virga.transport.security;

import org.jspecify.annotations.Nullable;

/**
 * How a process guards its port, and proves itself to others. Each part may be absent.
 *
 * @param users who may connect; null lets anyone do anything
 * @param credentials what to log in to nodes with
 */
public record Security(
    @Nullable Users users, @Nullable Tls tls, @Nullable Credentials credentials) {
  public static final Security NONE = new Security(null, null, null);
}
