package dev.virga.protocol.resp;

import dev.virga.engine.api.Expiry;

/** The ways in which a Redis command gives a lifetime. */
enum Lifetime {
  EX(1000, true),
  PX(1, true),
  EXAT(1000, false),
  PXAT(1, false);

  private final int unitMillis;
  private final boolean relative;

  Lifetime(int unitMillis, boolean relative) {
    this.unitMillis = unitMillis;
    this.relative = relative;
  }

  /** For the commands that store, to which a lifetime of zero or less is an error. */
  Expiry positive(RespArguments in, int index) {
    Expiry expiry = read(in, index);
    if (expiry.millis() <= 0) {
      throw invalid(in);
    }
    return expiry;
  }

  Expiry read(RespArguments in, int index) {
    long amount = in.integer(index);
    // As in Redis, the moment must fit in 64 bits of Unix milliseconds.
    long most = (Long.MAX_VALUE - (relative ? System.currentTimeMillis() : 0)) / unitMillis;
    if (amount > most || amount < Long.MIN_VALUE / unitMillis) {
      throw invalid(in);
    }
    return relative
        ? Expiry.afterMillis(amount * unitMillis)
        : Expiry.atUnixMillis(amount * unitMillis);
  }

  private static RespError invalid(RespArguments in) {
    return new RespError("ERR invalid expire time in '" + in.verb().spelling() + "' command");
  }
}
