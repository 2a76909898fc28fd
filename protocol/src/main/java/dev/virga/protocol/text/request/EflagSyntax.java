package dev.virga.protocol.text.request;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.BitwiseOp;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.EflagFilter.Comparison;
import dev.virga.engine.api.EflagUpdate;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.Spellings;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Parses and writes eflag filters, and parses eflag updates. */
public final class EflagSyntax {
  private static final byte[] ZERO = Words.keyword("0");
  private static final Map<BitwiseOp, String> SYMBOLS =
      Map.of(BitwiseOp.AND, "&", BitwiseOp.OR, "|", BitwiseOp.XOR, "^");
  private static final Spellings<BitwiseOp> OPS = new Spellings<>();
  private static final Spellings<Comparison> COMPARISONS = new Spellings<>();

  static {
    SYMBOLS.forEach((op, symbol) -> OPS.put(symbol, op));
    for (Comparison comparison : Comparison.values()) {
      COMPARISONS.put(comparison.name(), comparison);
    }
  }

  private EflagSyntax() {}

  /** A filter is known by the hex value in its third word, and a mask by one in its fifth. */
  static @Nullable EflagFilter optionalFilter(Arguments in) {
    if (!in.isHex(2)) {
      return null;
    }
    boolean masked = in.isHex(4);
    int offset = in.elementCount();
    BitwiseOp op = masked ? required(in, OPS) : null;
    Slice mask = masked ? in.hex() : Slice.EMPTY;
    Comparison comparison = required(in, COMPARISONS);
    List<Slice> values = new Names(in.word(), ',').toList();
    values.replaceAll(value -> Slice.of(Literals.hex(value, Refusal.BAD_FORMAT)));
    EflagFilter filter = new EflagFilter(offset, op, mask, comparison, values);
    Words.require(isWellFormed(filter));
    return filter;
  }

  /** The rules for a filter, in any protocol. */
  public static boolean isWellFormed(EflagFilter filter) {
    List<Slice> values = filter.values();
    int length = values.isEmpty() ? 0 : values.get(0).length();
    boolean takesList =
        filter.comparison() == Comparison.EQ || filter.comparison() == Comparison.NE;
    return length > 0
        && filter.offset() <= EflagFilter.MAX_EFLAG_BYTES - length
        && (filter.op() == null || filter.mask().length() == length)
        && values.size() <= (takesList ? EflagFilter.MAX_VALUES : 1)
        && values.stream().allMatch(value -> value.length() == length);
  }

  static void write(Output out, EflagFilter filter) {
    out.unsigned(filter.offset()).space();
    if (filter.op() != null) {
      out.put(requireNonNull(SYMBOLS.get(filter.op()))).space().hex(filter.mask()).space();
    }
    out.put(filter.comparison().name());
    char separator = ' ';
    for (Slice value : filter.values()) {
      out.put(separator).hex(value);
      separator = ',';
    }
  }

  /** Reads what stands before the last word, which is the value's length. */
  static @Nullable EflagUpdate optionalUpdate(Arguments in) {
    if (in.count() <= 2) {
      return in.count() == 2 ? new EflagUpdate.Replace(hexOrNone(in)) : null;
    }
    Words.require(in.count() == 4);
    int offset = in.elementCount();
    Words.require(offset < EflagFilter.MAX_EFLAG_BYTES);
    return new EflagUpdate.Combine(offset, required(in, OPS), hexOrNone(in));
  }

  private static Slice hexOrNone(Arguments in) {
    return in.take(ZERO) ? Slice.EMPTY : in.hex();
  }

  private static <T> T required(Arguments in, Spellings<T> spellings) {
    T meaning = in.lookUp(spellings);
    if (meaning == null) {
      throw Refusal.BAD_FORMAT;
    }
    return meaning;
  }
}
