package dev.virga.protocol.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.LongDouble;
import dev.virga.protocol.io.Spliced;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The words of a request, the first of which is the command's name, read as typed values.
 *
 * @param raw the whole request as an array of bulk strings, in which the words lie
 * @param spliced null unless the value was set aside; it is then missing from the words and from
 *     {@code raw}
 */
public record RespArguments(
    RespVerb verb, List<Slice> words, Slice raw, @Nullable Spliced spliced, SizeLimits limits) {
  private static final int MAX_QUOTED_BYTES = 128;

  int count() {
    return words.size();
  }

  Slice get(int index) {
    return words.get(index);
  }

  /** The word at {@link RespVerb#valueIndex}. */
  Payload value() {
    return spliced == null ? get(verb.valueIndex()) : spliced.value();
  }

  /** The request as it was sent. */
  public Payload whole() {
    return spliced == null ? raw : spliced;
  }

  Slice key() {
    return words.get(1);
  }

  List<Slice> from(int index) {
    return words.subList(index, words.size());
  }

  long integer(int index) {
    return Literals.canonical(get(index)).orElseThrow(RespError::notAnInteger);
  }

  /** The words from one on, each of which is to be stored in a collection. */
  List<Slice> elementsFrom(int index) {
    for (int i = index; i < count(); i++) {
      element(i);
    }
    return from(index);
  }

  Slice element(int index) {
    if (!limits.admitsElement(get(index).length())) {
      throw new RespError(RespError.elementTooLarge(limits));
    }
    return get(index);
  }

  /** A number of elements, cut to more than any collection has. */
  int amount(int index, String ifNegative) {
    long amount = natural(index);
    if (amount < 0) {
      throw new RespError(ifNegative);
    }
    return (int) Math.min(amount, Integer.MAX_VALUE);
  }

  LongDouble fraction(int index) {
    LongDouble number = LongDouble.parse(get(index));
    if (number == null) {
      throw new RespError(RespError.NOT_A_FLOAT);
    }
    return number;
  }

  /** -1 if it is no integer. */
  long natural(int index) {
    return Literals.canonical(get(index)).orElse(-1);
  }

  /** In capitals; empty past the last word. */
  String keyword(int index) {
    Slice word = index < count() ? get(index) : Slice.EMPTY;
    byte[] capitals = new byte[Math.min(word.length(), MAX_QUOTED_BYTES)];
    for (int i = 0; i < capitals.length; i++) {
      byte letter = word.at(i);
      capitals[i] = letter >= 'a' && letter <= 'z' ? (byte) (letter - 'a' + 'A') : letter;
    }
    return new String(capitals, ISO_8859_1);
  }

  /** The constant that a word names, in any case. */
  <T extends Enum<T>> T choice(int index, T[] constants, Supplier<RespError> otherwise) {
    String word = keyword(index);
    for (T constant : constants) {
      if (constant.name().equals(word)) {
        return constant;
      }
    }
    throw otherwise.get();
  }

  /** As much of a word as an error may quote. */
  String quoted(int index) {
    return cut(get(index), MAX_QUOTED_BYTES);
  }

  /** In Redis's own words, which clients look for. */
  public String unknownCommand() {
    StringBuilder quoted = new StringBuilder();
    for (int i = 1; i < count() && quoted.length() < MAX_QUOTED_BYTES; i++) {
      String word = cut(get(i), MAX_QUOTED_BYTES - quoted.length());
      quoted.append('\'').append(word).append("' ");
    }
    return "ERR unknown command '" + quoted(0) + "', with args beginning with: " + quoted;
  }

  private static String cut(Slice text, int most) {
    return text.slice(0, Math.min(text.length(), most)).toString();
  }
}
