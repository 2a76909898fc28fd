package dev.virga.protocol.resp;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BitwiseOp;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.EflagUpdate;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetResume;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.Stackless;
import dev.virga.protocol.text.request.EflagSyntax;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Reads the arguments of a command on b+trees from left to right: its fixed ones, then its options.
 */
@SuppressWarnings("StaticAssignmentOfThrowable") // It has no stack trace.
final class TreeOptions {
  /** The options with which a tree is created. */
  static final Set<String> OF_CREATION =
      Set.of(
          "FLAGS",
          "MAXCOUNT",
          "OVERFLOWACTION",
          "UNREADABLE",
          "EX",
          "PX",
          "EXAT",
          "PXAT",
          "STICKY");

  private static final Stackless MALFORMED = new Stackless("malformed");
  private static final Slice HEX_MARK = Slice.of("0x");

  @Nullable Slice eflag;
  @Nullable EflagUpdate eflagUpdate;
  @Nullable Slice value;
  @Nullable EflagFilter filter;
  @Nullable SmgetResume after;
  @Nullable Long initial;
  @Nullable Expiry expiry;
  @Nullable Integer maxCount;
  @Nullable OverflowAction overflowAction;
  @Nullable Bkey maxBkeyRange;
  Removal removal = Removal.KEEP;
  int flags;
  int offset;

  /** 0 if none is given. */
  int count;

  boolean creates;
  boolean unreadable;
  boolean readable;
  boolean getsTrimmed;
  boolean descending;
  boolean unique;
  boolean withFlags;

  /** One of {@link #OF_CREATION}, if any is given. */
  @Nullable String creationOption;

  private final RespArguments in;
  private int next;

  TreeOptions(RespArguments in, int first) {
    this.in = in;
    this.next = first;
  }

  /** Reads all that is left. One that is given twice counts as it was given last. */
  TreeOptions read(Set<String> allowed) {
    while (next < in.count()) {
      String option = in.keyword(next++);
      if (!allowed.contains(option)) {
        throw new RespError(
            "ERR syntax error at '%s'; the options of %s are: %s"
                .formatted(
                    in.quoted(next - 1),
                    in.verb().capitals(),
                    String.join(", ", new TreeSet<>(allowed))));
      }
      creationOption = OF_CREATION.contains(option) ? option : creationOption;
      take(option);
    }
    return this;
  }

  CollectionSpec spec() {
    if (overflowAction != null && !overflowAction.appliesTo(ItemType.BTREE)) {
      throw new RespError("ERR the OVERFLOWACTION " + overflowAction + " is for lists");
    }
    return new CollectionSpec(
        flags,
        expiry == null ? Expiry.NEVER : expiry,
        maxCount == null ? 0 : maxCount,
        overflowAction,
        !unreadable);
  }

  BTreeQuery query(BkeyRange range, int usualCount) {
    return new BTreeQuery(range, filter, offset, count == 0 ? usualCount : count);
  }

  Slice element() {
    return in.element(advance("a value"));
  }

  Bkey bkey() {
    Slice word = in.get(advance("a bkey"));
    try {
      return Literals.isHex(word)
          ? Bkey.ofHex(Literals.hex(word, MALFORMED))
          : Bkey.of(digits(word));
    } catch (Stackless malformed) {
      throw expected(
          "a bkey: decimal digits up to 18446744073709551615, or 0x and 1 to 31 bytes in hex");
    }
  }

  /** Reads {@code from [to]}, where {@code -} and {@code +} are the ends of all bkeys. */
  BkeyRange range() {
    int first = next;
    Bkey from = endOrNull();
    boolean hasTo = hasNumberOrEnd();
    Bkey to = hasTo ? endOrNull() : from;
    boolean hex = (from != null && from.isHex()) || (to != null && to.isHex());
    from = from == null ? outermost(first, hex) : from;
    to = to == null ? outermost(hasTo ? first + 1 : first, hex) : to;
    if (from.isHex() != to.isHex()) {
      throw new RespError("ERR the ends of a range must both be integers, or both hex");
    }
    return new BkeyRange(from, to);
  }

  /** Whether the next word is no option. */
  boolean hasNumberOrEnd() {
    return next < in.count() && !in.get(next).isEmpty() && in.get(next).at(0) < 'A';
  }

  long unsigned(String what) {
    Slice word = in.get(advance(what));
    try {
      return digits(word);
    } catch (Stackless malformed) {
      throw expected(what + " from 0 to 18446744073709551615");
    }
  }

  long number(String what, long least, long most) {
    OptionalLong number = Literals.canonical(in.get(advance(what)));
    if (number.isEmpty() || number.getAsLong() < least || number.getAsLong() > most) {
      throw expected(what + " from " + least + " to " + most);
    }
    return number.getAsLong();
  }

  int natural(String what) {
    return (int) number(what, 0, Integer.MAX_VALUE);
  }

  private void take(String option) {
    switch (option) {
      case "COUNT" -> count = natural("a COUNT");
      case "OFFSET" -> offset = natural("an OFFSET");
      case "FILTER" -> filter = filter();
      case "AFTER" -> after = new SmgetResume(in.get(advance("a key")), bkey());
      case "UNIQUE", "DUPLICATE" -> unique = option.equals("UNIQUE");
      case "WITHFLAGS" -> withFlags = true;
      case "ASC", "DESC" -> descending = option.equals("DESC");
      case "DELETE" -> removal = removal == Removal.DROP ? removal : Removal.DELETE;
      case "DROP" -> removal = Removal.DROP;
      case "VALUE" -> value = element();
      case "EFLAG" -> eflag = hex();
      case "NOEFLAG" -> eflag = Slice.EMPTY;
      case "EFLAGOP" -> eflagUpdate = new EflagUpdate.Combine(eflagOffset(), requiredOp(), hex());
      case "INITIAL" -> initial = unsigned("an INITIAL number");
      case "GETTRIM" -> getsTrimmed = true;
      case "CREATE" -> creates = true;
      case "FLAGS" -> flags = (int) number("FLAGS", 0, Literals.MAX_U32);
      case "MAXCOUNT" -> maxCount = (int) number("a MAXCOUNT", -1, Integer.MAX_VALUE);
      case "OVERFLOWACTION" ->
          overflowAction = choice("an OVERFLOWACTION", OverflowAction.values());
      case "MAXBKEYRANGE" -> maxBkeyRange = bkey();
      case "UNREADABLE" -> unreadable = true;
      case "READABLE" -> readable = skipping("ON");
      case "STICKY" -> expiry = Expiry.STICKY;
      case "PERSIST" -> expiry = Expiry.NEVER;
      case "EXPIRETIME" -> expiry = Literals.expiryOf(number("an EXPIRETIME", -1, Long.MAX_VALUE));
      default -> expiry = Lifetime.valueOf(option).positive(in, advance("a time"));
    }
  }

  /** Reads {@code offset [op mask] comparison value[,value...]}. */
  private EflagFilter filter() {
    int at = eflagOffset();
    BitwiseOp op = optionalOp();
    Slice mask = op == null ? Slice.EMPTY : hex();
    EflagFilter.Comparison comparison = choice("a comparison", EflagFilter.Comparison.values());
    List<Slice> values = new Names(in.get(advance("a value in hex")), ',').toList();
    values.replaceAll(this::hex);
    EflagFilter read = new EflagFilter(at, op, mask, comparison, values);
    if (!EflagSyntax.isWellFormed(read)) {
      throw new RespError(
          "ERR a FILTER's mask and values must be of one length, and end within 31 bytes; only EQ and NE take several values, up to 100");
    }
    return read;
  }

  private int eflagOffset() {
    return (int) number("an offset in the eflag", 0, EflagFilter.MAX_EFLAG_BYTES - 1);
  }

  private @Nullable BitwiseOp optionalOp() {
    BitwiseOp op =
        switch (in.keyword(next)) {
          case "AND", "&" -> BitwiseOp.AND;
          case "OR", "|" -> BitwiseOp.OR;
          case "XOR", "^" -> BitwiseOp.XOR;
          default -> null;
        };
    next += op == null ? 0 : 1;
    return op;
  }

  private BitwiseOp requiredOp() {
    BitwiseOp op = optionalOp();
    return op == null ? choice("an operation", BitwiseOp.values()) : op;
  }

  private Slice hex() {
    return hex(in.get(advance("an eflag")));
  }

  /** With or without its mark, since nothing else can stand here. */
  private Slice hex(Slice word) {
    try {
      return Slice.of(
          Literals.hex(Literals.isHex(word) ? word : Payload.concat(HEX_MARK, word), MALFORMED));
    } catch (Stackless malformed) {
      throw expected("1 to 31 bytes in hex, such as 0x01FF");
    }
  }

  private @Nullable Bkey endOrNull() {
    Slice word = next < in.count() ? in.get(next) : Slice.EMPTY;
    boolean isSigned = !word.isEmpty() && (word.at(0) == '+' || word.at(0) == '-');
    if (isSigned && (word.length() == 1 || in.keyword(next).substring(1).equals("INF"))) {
      next++;
      return null;
    }
    return bkey();
  }

  private Bkey outermost(int index, boolean hex) {
    boolean largest = in.get(index).at(0) == '+';
    byte[] bytes = new byte[largest ? Bkey.MAX_HEX_BYTES : 1];
    Arrays.fill(bytes, (byte) (largest ? -1 : 0));
    return hex ? Bkey.ofHex(bytes) : Bkey.of(largest ? -1 : 0);
  }

  private <T extends Enum<T>> T choice(String what, T[] constants) {
    return in.choice(
        advance(what), constants, () -> expected(what + ", one of " + Arrays.toString(constants)));
  }

  private boolean skipping(String word) {
    next += in.keyword(next).equals(word) ? 1 : 0;
    return true;
  }

  /** No sign, blank or exponent: a client that has rounded or wrapped a number must hear of it. */
  private static long digits(Slice word) {
    for (int i = 0; i < word.length(); i++) {
      if (word.at(i) < '0' || word.at(i) > '9') {
        throw MALFORMED;
      }
    }
    return Literals.u64(word, MALFORMED);
  }

  /** Returns the index of the word that it passes. */
  private int advance(String what) {
    if (next == in.count()) {
      throw new RespError(
          "ERR syntax error: " + what + " must follow '" + in.quoted(next - 1) + "'");
    }
    return next++;
  }

  private RespError expected(String what) {
    return new RespError("ERR '" + in.quoted(next - 1) + "' is not " + what);
  }
}
