package dev.virga.protocol.resp;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Input;
import dev.virga.protocol.Output;
import dev.virga.protocol.Spellings;
import dev.virga.protocol.command.Cost;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A command and its arguments, the first of which is its name.
 *
 * @param raw the whole request as an array of bulk strings, in which the arguments lie
 * @param error if the request cannot be run, why; without the leading minus
 */
public record RespRequest(RespVerb verb, List<Slice> arguments, Slice raw, @Nullable String error) {
  private static final int MAX_NAME_BYTES = 16;
  private static final int MAX_QUOTED_BYTES = 128;
  private static final Spellings<RespVerb> VERBS = new Spellings<>();

  /** These may go through a whole value, and still have a short reply. */
  private static final Set<RespVerb> PASS_OVER_VALUE =
      EnumSet.of(RespVerb.APPEND, RespVerb.SETRANGE, RespVerb.SETBIT, RespVerb.BITCOUNT);

  static {
    for (RespVerb verb : EnumSet.complementOf(EnumSet.of(RespVerb.UNKNOWN))) {
      VERBS.put(verb.name(), verb);
      VERBS.put(verb.spelling(), verb);
    }
  }

  /** Copies the arguments. */
  public static RespRequest of(List<Slice> arguments) {
    Output raw = new Output();
    RespWriter.request(raw, arguments);
    return requireNonNull(new RespDecoder(() -> Integer.MAX_VALUE).next(Input.of(raw.written())));
  }

  static RespRequest parse(List<Slice> arguments, Slice raw) {
    RespVerb verb = verbOf(arguments.get(0));
    int count = arguments.size();
    if (verb == RespVerb.UNKNOWN) {
      return new RespRequest(verb, arguments, raw, unknownCommand(arguments));
    }
    boolean fits = verb.arity > 0 ? count == verb.arity : count >= -verb.arity;
    return new RespRequest(
        verb,
        arguments,
        raw,
        fits && (verb != RespVerb.MSET || count % 2 == 1) ? null : wrongArity(verb.spelling()));
  }

  public static String wrongArity(String command) {
    return "ERR wrong number of arguments for '" + command + "' command";
  }

  /** In Redis's own words, which clients look for. */
  public static String unknownCommand(List<Slice> arguments) {
    StringBuilder quoted = new StringBuilder();
    for (int i = 1; i < arguments.size() && quoted.length() < MAX_QUOTED_BYTES; i++) {
      String argument = cut(arguments.get(i), MAX_QUOTED_BYTES - quoted.length());
      quoted.append('\'').append(argument).append("' ");
    }
    return "ERR unknown command '"
        + cut(arguments.get(0), MAX_QUOTED_BYTES)
        + "', with args beginning with: "
        + quoted;
  }

  public Slice argument(int index) {
    return arguments.get(index);
  }

  /** An argument that is a keyword, in capitals; empty past the last. */
  public String keyword(int index) {
    return index < arguments.size()
        ? cut(arguments.get(index), MAX_QUOTED_BYTES).toUpperCase(Locale.ROOT)
        : "";
  }

  public List<Slice> keys() {
    return switch (verb.kind()) {
      case READ, WRITE -> List.of(arguments.get(1));
      case READ_EACH, WRITE_EACH -> arguments.subList(1, arguments.size());
      case WRITE_PAIRS ->
          IntStream.range(0, arguments.size() / 2)
              .mapToObj(pair -> arguments.get(2 * pair + 1))
              .toList();
      case KEYSPACE, CONNECTION -> List.of();
    };
  }

  /** See {@link Cost}. */
  public boolean mayTakeLong() {
    return switch (verb.kind()) {
      case READ, WRITE -> PASS_OVER_VALUE.contains(verb);
      case READ_EACH, WRITE_EACH, WRITE_PAIRS -> arguments.size() > Cost.FEW;
      case KEYSPACE -> true;
      case CONNECTION -> false;
    };
  }

  /** One that does not point into the input. */
  public RespRequest copy() {
    return of(arguments);
  }

  private static RespVerb verbOf(Slice name) {
    RespVerb verb = VERBS.get(name.array(), name.offset(), name.offset() + name.length());
    if (verb == null && name.length() <= MAX_NAME_BYTES) {
      byte[] capitals = name.toString().toUpperCase(Locale.ROOT).getBytes(US_ASCII);
      verb = VERBS.get(capitals, 0, capitals.length);
    }
    return verb == null ? RespVerb.UNKNOWN : verb;
  }

  private static String cut(Slice text, int most) {
    return text.slice(0, Math.min(text.length(), most)).toString();
  }
}
