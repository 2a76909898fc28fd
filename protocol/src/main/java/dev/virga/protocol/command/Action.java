package dev.virga.protocol.command;

import java.util.Locale;
import java.util.Set;

/** A kind of command, in whichever protocol: the right that it needs, and what it counts as. */
@SuppressWarnings("ImmutableEnumChecker") // The sets are unmodifiable.
public enum Action {
  GET(Use.READ, Right.KV),
  SET(Right.KV),
  CAS(Right.KV),
  INCR(Right.KV),
  DECR(Right.KV),
  DELETE(Right.KV, Right.LIST, Right.SET, Right.MAP, Right.BTREE),
  TOUCH(Right.KV),
  GETATTR(Use.READ, Right.ATTR),
  SETATTR(Right.ATTR),
  SIZEOF(Use.READ, Right.ATTR),
  LOP_CREATE(Right.LIST),
  LOP_INSERT(Right.LIST),
  LOP_DELETE(Right.LIST),
  LOP_GET(Use.READ, Right.LIST),
  SOP_CREATE(Right.SET),
  SOP_INSERT(Right.SET),
  SOP_DELETE(Right.SET),
  SOP_GET(Use.READ, Right.SET),
  SOP_EXIST(Use.READ, Right.SET),
  MOP_CREATE(Right.MAP),
  MOP_INSERT(Right.MAP),
  MOP_UPDATE(Right.MAP),
  MOP_DELETE(Right.MAP),
  MOP_GET(Use.READ, Right.MAP),
  BOP_CREATE(Right.BTREE),
  BOP_INSERT(Right.BTREE),
  BOP_UPDATE(Right.BTREE),
  BOP_DELETE(Right.BTREE),
  BOP_GET(Use.READ, Right.BTREE),
  BOP_COUNT(Use.READ, Right.BTREE),
  BOP_POSITION(Use.READ, Right.BTREE),
  BOP_PWG(Use.READ, Right.BTREE),
  BOP_GBP(Use.READ, Right.BTREE),
  BOP_MGET(Use.READ, Right.BTREE),
  BOP_SMGET(Use.READ, Right.BTREE),
  BOP_INCR(Right.BTREE),
  BOP_DECR(Right.BTREE),
  FLUSH(Right.FLUSH),
  FLUSH_PREFIX(Right.FLUSH),
  /** Lists keys or prefixes. */
  SCAN(Right.SCAN),
  /** Whoever may flush a prefix may ask by its name how much that would remove. */
  MEASURE_PREFIX(Right.SCAN, Right.FLUSH),
  ADMIN(Right.ADMIN),
  CLUSTER(Right.CLUSTER),
  /** Needs a login, and no right. */
  ANY_USER,
  /** What clients and health checks send before they log in. None tells of the cache's content. */
  OPEN;

  private enum Use {
    /** Unless the command also changes what it reads, {@link Right#READ} will do. */
    READ,
    OTHER
  }

  private final Set<Right> toWrite;
  private final Set<Right> toRead;

  Action(Right... rights) {
    this(Use.OTHER, rights);
  }

  Action(Use use, Right... rights) {
    toWrite = Set.of(rights);
    toRead = use == Use.READ ? Set.of(rights[0], Right.READ) : toWrite;
  }

  /** Any one of these will do. If there are none, a login is enough. */
  public Set<Right> rightsFor(Command command) {
    return command.writes() ? toWrite : toRead;
  }

  /** The name of ARCUS's counters for it. */
  public String countedAs() {
    return switch (this) {
      case TOUCH -> "setattr";
      case BOP_MGET -> "bop_get"; // For each of its keys.
      default -> name().toLowerCase(Locale.ROOT);
    };
  }
}
