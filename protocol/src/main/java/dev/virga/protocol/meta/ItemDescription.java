package dev.virga.protocol.meta;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Slice;
import java.util.HexFormat;

/** An item as {@code me} and {@code lru_crawler metadump} show it. */
public final class ItemDescription {
  /** memcached's tools want a slab class, and count those from 1. */
  public static final int SLAB_CLASS = 1;

  /** Encoded, it still fits a line that a router reads. */
  public static final int MAX_DUMPED_KEY_BYTES = 8000;

  private static final HexFormat ESCAPE = HexFormat.of().withUpperCase();

  private ItemDescription() {}

  /** Without its line end. Times are Unix seconds. */
  public static String dumpLine(Slice key, MetaValues.State item, long unixMillis) {
    Expiry expiry = item.expiry();
    return "key="
        + percentEncoded(key)
        + " exp="
        + (expiry.kind() == Expiry.Kind.RELATIVE ? (unixMillis + expiry.millis()) / 1000 : -1)
        + " la="
        + (unixMillis - item.idleMillis()) / 1000
        + endOf(item);
  }

  static String endOf(MetaValues.State item) {
    return " cas="
        + Long.toUnsignedString(item.cas())
        + " fetch="
        + (item.wasRead() ? "yes" : "no")
        + " cls="
        + SLAB_CLASS
        + " size="
        + item.bytes();
  }

  private static String percentEncoded(Slice key) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < key.length(); i++) {
      byte b = key.at(i);
      if (b > 0 && (Character.isLetterOrDigit(b) || "-._~".indexOf(b) >= 0)) {
        text.append((char) b);
      } else {
        ESCAPE.toHexDigits(text.append('%'), b);
      }
    }
    return text.toString();
  }
}
