package dev.virga.protocol.binary;

import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Operation;
import java.util.Arrays;
import java.util.Locale;

/**
 * Every command of the binary protocol. A name that ends in Q is quiet, and one with K gives the
 * key.
 */
public enum Opcode implements Operation {
  GET(0x00, Kind.GET),
  GETQ(0x09, Kind.GET),
  GETK(0x0c, Kind.GET),
  GETKQ(0x0d, Kind.GET),
  GAT(0x1d, Kind.GAT),
  GATQ(0x1e, Kind.GAT),
  GATK(0x23, Kind.GAT),
  GATKQ(0x24, Kind.GAT),
  TOUCH(0x1c, Kind.TOUCH),
  SET(0x01, Kind.SET),
  SETQ(0x11, Kind.SET),
  ADD(0x02, Kind.ADD),
  ADDQ(0x12, Kind.ADD),
  REPLACE(0x03, Kind.REPLACE),
  REPLACEQ(0x13, Kind.REPLACE),
  APPEND(0x0e, Kind.APPEND),
  APPENDQ(0x19, Kind.APPEND),
  PREPEND(0x0f, Kind.PREPEND),
  PREPENDQ(0x1a, Kind.PREPEND),
  DELETE(0x04, Kind.DELETE),
  DELETEQ(0x14, Kind.DELETE),
  INCREMENT(0x05, Kind.INCREMENT),
  INCREMENTQ(0x15, Kind.INCREMENT),
  DECREMENT(0x06, Kind.DECREMENT),
  DECREMENTQ(0x16, Kind.DECREMENT),
  FLUSH(0x08, Kind.FLUSH),
  FLUSHQ(0x18, Kind.FLUSH),
  QUIT(0x07, Kind.QUIT),
  QUITQ(0x17, Kind.QUIT),
  NOOP(0x0a, Kind.NOOP),
  VERSION(0x0b, Kind.VERSION),
  STAT(0x10, Kind.STAT),
  SASL_LIST_MECHS(0x20, Kind.SASL_LIST),
  SASL_AUTH(0x21, Kind.SASL),
  SASL_STEP(0x22, Kind.SASL),
  /** Stands for any other code. */
  UNKNOWN(-1, Kind.UNKNOWN);

  /** What a request has after its extras. */
  enum Body {
    NOTHING,
    KEY,
    OPTIONAL_KEY,
    KEY_AND_VALUE
  }

  /** What the variants of a command have in common. */
  enum Kind {
    GET(Action.GET, 0, Body.KEY),
    GAT(Action.GET, 4, Body.KEY),
    TOUCH(Action.TOUCH, 4, Body.KEY),
    SET(Action.SET, 8, Body.KEY_AND_VALUE),
    ADD(Action.SET, 8, Body.KEY_AND_VALUE),
    REPLACE(Action.SET, 8, Body.KEY_AND_VALUE),
    APPEND(Action.SET, 0, Body.KEY_AND_VALUE),
    PREPEND(Action.SET, 0, Body.KEY_AND_VALUE),
    DELETE(Action.DELETE, 0, Body.KEY),
    INCREMENT(Action.INCR, 20, Body.KEY),
    DECREMENT(Action.DECR, 20, Body.KEY),
    /** Its extras may be left out. */
    FLUSH(Action.FLUSH, 4, Body.NOTHING),
    QUIT(Action.OPEN, 0, Body.NOTHING),
    NOOP(Action.OPEN, 0, Body.NOTHING),
    VERSION(Action.OPEN, 0, Body.NOTHING),
    STAT(Action.ANY_USER, 0, Body.OPTIONAL_KEY),
    SASL_LIST(Action.OPEN, 0, Body.NOTHING),
    SASL(Action.OPEN, 0, Body.KEY_AND_VALUE),
    UNKNOWN(Action.OPEN, 0, Body.NOTHING);

    final Action action;
    private final int extraBytes;
    private final Body body;

    Kind(Action action, int extraBytes, Body body) {
      this.action = action;
      this.extraBytes = extraBytes;
      this.body = body;
    }

    boolean takes(int extras, int keyBytes, long valueBytes) {
      return (extras == extraBytes || (this == FLUSH && extras == 0))
          && (body == Body.OPTIONAL_KEY || (keyBytes == 0) == (body == Body.NOTHING))
          && (valueBytes == 0 || body == Body.KEY_AND_VALUE);
    }
  }

  private static final Opcode[] BY_CODE = new Opcode[256];

  static {
    Arrays.fill(BY_CODE, UNKNOWN);
    for (Opcode opcode : values()) {
      if (opcode != UNKNOWN) {
        BY_CODE[opcode.code] = opcode;
      }
    }
  }

  final Kind kind;
  final boolean isQuiet;
  final boolean givesKey;
  private final int code;

  Opcode(int code, Kind kind) {
    this.code = code;
    this.kind = kind;
    isQuiet = name().endsWith("Q");
    givesKey = name().matches("G.TKQ?");
  }

  static Opcode of(int code) {
    return BY_CODE[code];
  }

  @Override
  public String metricLabel() {
    return "binary_" + name().toLowerCase(Locale.ROOT);
  }
}
