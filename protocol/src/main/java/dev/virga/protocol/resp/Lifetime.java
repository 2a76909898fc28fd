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
  Expiry positive(RespCall call, int index) {
    Expiry expiry = read(call, index);
    if (expiry.millis() <= 0) {
      throw invalid(call);
    }
    return expiry;
  }

  Expiry read(RespCall call, int index) {
    long amount = call.integer(index);
    // As in Redis, the moment must fit in 64 bits of Unix milliseconds.
    long most = (Long.MAX_VALUE - (relative ? System.currentTimeMillis() : 0)) / unitMillis;
    if (amount > most || amount < Long.MIN_VALUE / unitMillis) {
      throw invalid(call);
    }
    return relative
        ? Expiry.afterMillis(amount * unitMillis)
        : Expiry.atUnixMillis(amount * unitMillis);
  }

  private static RespError invalid(RespCall call) {
    return new RespError(
        "ERR invalid expire time in '" + call.request().verb().spelling() + "' command");
  }
}
