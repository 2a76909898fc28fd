package dev.virga.protocol.resp;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.Right;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Which outcomes are errors to a command, and their words. Those of Redis's commands are Redis's.
 */
final class RespFailures {
  static final String WRONG_TYPE =
      "WRONGTYPE Operation against a key holding the wrong kind of value";
  static final String NO_ROOM_FOR_REPLY = "OOM there is no buffer memory for this reply";

  private RespFailures() {}

  /** Null if it is no error. */
  static @Nullable String of(RespVerb verb, Outcome outcome, Supplier<SizeLimits> limits) {
    return switch (outcome) {
      case NOT_FOUND -> notFound(verb);
      case NOT_FOUND_ELEMENT ->
          isTreeCounter(verb)
              ? "NOT_FOUND_ELEMENT the tree has no such bkey; INITIAL would add it"
              : null;
      case EXISTS -> verb == RespVerb.BOP_CREATE ? "EXISTS the key has an item already" : null;
      case TYPE_MISMATCH ->
          verb == RespVerb.DELEX
              ? "ERR Key should be of string type if conditions are specified"
              : WRONG_TYPE;
      case BKEY_MISMATCH ->
          "BKEY_MISMATCH a tree's bkeys are all integers or all hex, and these are of the other kind";
      case EFLAG_MISMATCH -> "EFLAG_MISMATCH the element's eflag does not have those bytes";
      case UNREADABLE ->
          "UNREADABLE the collection is still being filled; SETATTR key READABLE opens it";
      case REPEATED_KEY -> "REPEATED_KEY a tree is listed twice";
      case NOTHING_TO_UPDATE -> "ERR give a VALUE, or one of EFLAG, NOEFLAG and EFLAGOP";
      case NOT_NUMERIC -> notNumeric(verb);
      case OUT_OF_RANGE -> outOfRange(verb);
      case OVERFLOWED ->
          verb == RespVerb.KEYS
              ? RespError.TOO_MANY_KEYS
              : "OVERFLOWED the tree is full; SETATTR changes its MAXCOUNT or its OVERFLOWACTION";
      case BAD_VALUE -> badValue(verb);
      case INVALID_PREFIX ->
          "ERR with --strict-arcus, a key's prefix may have only letters, digits and _+.-";
      case TOO_LARGE -> tooLarge(verb, limits.get());
      case REPLY_REFUSED -> NO_ROOM_FOR_REPLY;
      case OUT_OF_MEMORY -> "OOM command not allowed when used memory > 'maxmemory'.";
      default -> null;
    };
  }

  /** See {@link Results#full}. */
  static String full(RespVerb verb, int maxCount, boolean isItsOwn) {
    String type = verb.name().startsWith("H") ? "map" : verb == RespVerb.SADD ? "set" : "list";
    return "ERR this %s may have up to %d elements; raise that with: %s"
        .formatted(
            type.equals("map") ? "hash" : type,
            maxCount,
            isItsOwn ? "SETATTR key MAXCOUNT N" : "virga admin config set max_" + type + "_size N");
  }

  private static @Nullable String notFound(RespVerb verb) {
    return switch (verb) {
      case LSET, RENAME, RENAMENX -> "ERR no such key";
      case BOP_INSERT, BOP_UPSERT -> "NOT_FOUND there is no such key; CREATE would make the tree";
      case BOP_INCR, BOP_DECR, SETATTR -> "NOT_FOUND there is no such key";
      default -> null;
    };
  }

  private static String notNumeric(RespVerb verb) {
    return switch (verb) {
      case INCRBYFLOAT -> RespError.NOT_A_FLOAT;
      case HINCRBY -> "ERR hash value is not an integer";
      case HINCRBYFLOAT -> "ERR hash value is not a float";
      case BOP_INCR, BOP_DECR -> "ERR the element's value is not an unsigned 64-bit integer";
      default -> RespError.notAnInteger().reply();
    };
  }

  private static @Nullable String outOfRange(RespVerb verb) {
    return switch (verb) {
      case BOP_GET -> null;
      case INCR, DECR, INCRBY, DECRBY, HINCRBY -> "ERR increment or decrement would overflow";
      case INCRBYFLOAT, HINCRBYFLOAT -> "ERR increment would produce NaN or Infinity";
      case LSET -> "ERR index out of range";
      case BOP_INSERT, BOP_UPSERT, BOP_INCR, BOP_DECR ->
          "OUT_OF_RANGE the bkey lies beyond what the tree keeps, by its MAXCOUNT or its MAXBKEYRANGE";
      default -> "ERR string exceeds maximum allowed size (proto-max-bulk-len)";
    };
  }

  private static String badValue(RespVerb verb) {
    return switch (verb) {
      case GETATTR -> "ERR an item of this type has no such attribute";
      case SETATTR ->
          "ERR the item cannot take that: a MAXCOUNT below its count, another type's OVERFLOWACTION, a MAXBKEYRANGE that its bkeys do not fit, or a change to or from sticky";
      default -> "ERR a sticky item cannot be given a lifetime";
    };
  }

  /** A router has checked an element against the largest limit of any node. */
  private static String tooLarge(RespVerb verb, SizeLimits limits) {
    return verb.action.rightsFor(Answer.OK).contains(Right.KV)
        ? RespError.tooLarge(limits.itemBytes())
        : RespError.elementTooLarge(limits) + " (a key may have " + Store.MAX_KEY_BYTES + " bytes)";
  }

  private static boolean isTreeCounter(RespVerb verb) {
    return verb == RespVerb.BOP_INCR || verb == RespVerb.BOP_DECR;
  }
}
