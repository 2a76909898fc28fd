package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;

/**
 * What a router and a node agree on in {@code cluster link}, beside {@link SmgetIndex} and {@link
 * ParkedReply}. The marks are part of the link's name, so an older node passes them over.
 */
public final class LinkGreeting {
  /** The link's requests are to be refused as ARCUS refuses them. */
  public static final String STRICT_MARK = "+strict";

  /**
   * The link carries only reads, of keys whose owner is silent, and the node may use its copies.
   */
  public static final String STAND_IN_MARK = "+standin";

  /** Asks whether the node knows the meta and binary protocols. */
  public static final String MEMCACHED_MARK = "+memcached";

  /** The answer if it does. An older node would take the values of such requests for commands. */
  public static final Slice KNOWS_MEMCACHED = Replies.line("OK memcached");

  /** Every request on a link has a reply. This stands for the one that a quiet request lacks. */
  static final char SILENCE = '~';

  private LinkGreeting() {}

  public static void writeSilence(Output out) {
    out.put(SILENCE).endLine();
  }

  public static boolean isSilence(Slice reply) {
    return reply.at(0) == SILENCE;
  }
}
