package dev.virga.protocol.resp;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Spliced;
import java.util.List;
import java.util.Locale;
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

  /** -1 if it is no integer. */
  long natural(int index) {
    return Literals.canonical(get(index)).orElse(-1);
  }

  /** In capitals; empty past the last word. */
  String keyword(int index) {
    return index < count() ? quoted(index).toUpperCase(Locale.ROOT) : "";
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
