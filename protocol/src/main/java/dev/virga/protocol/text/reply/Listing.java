package dev.virga.protocol.text.reply;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.Prefixes;

/** What scans and dumps show: not the server's own prefix, nor a name that would break a line. */
public final class Listing {
  private Listing() {}

  public static boolean shows(KeyInfo key) {
    return Replies.canSpell(key.key()) && !Prefixes.of(key.key()).equals(Prefixes.RESERVED);
  }

  public static boolean shows(PrefixInfo prefix) {
    return !prefix.name().equals(Prefixes.RESERVED);
  }
}
