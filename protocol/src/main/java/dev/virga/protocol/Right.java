package dev.virga.protocol;

import java.util.Locale;
import java.util.Set;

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

  /** The rights to some type of item. Any one of them allows a delete. */
  public static final Set<Right> TO_ITEMS = Set.of(KV, LIST, SET, MAP, BTREE);

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
