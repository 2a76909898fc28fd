package dev.virga.protocol.command;

import java.util.Locale;

/** What a user can be allowed to do. All but the last two are ARCUS's. */
public enum Right {
  KV,
  LIST,
  SET,
  MAP,
  BTREE,
  ATTR,
  SCAN,
  FLUSH,
  ADMIN,
  /** To read any item, and change none. */
  READ,
  /** The commands that members of a cluster send each other. */
  CLUSTER;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
