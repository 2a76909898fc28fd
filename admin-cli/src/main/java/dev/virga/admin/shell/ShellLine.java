package dev.virga.admin.shell;

import com.google.common.base.Splitter;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.Rejection;
import dev.virga.protocol.text.request.RequestDecoder;
import dev.virga.protocol.text.request.TextRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Makes a protocol request of a line typed in the shell. There, data stands in place of its length,
 * in quotes if it has spaces, and a list with commas in place of its length and count.
 */
public final class ShellLine {
  private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|'([^']*)'|(\\S+)");

  /** The node has the last word on sizes. */
  private static final SizeLimits ANY_SIZE =
      new SizeLimits(Integer.MAX_VALUE, Integer.MAX_VALUE, Integer.MAX_VALUE);

  private ShellLine() {}

  /** Throws {@link IllegalArgumentException} with the protocol's own error for a malformed line. */
  public static TextRequest parse(String line) {
    List<String> words =
        WORD.matcher(line)
            .results()
            .map(
                found ->
                    Printable.parse(
                            found.group(1) != null
                                ? found.group(1)
                                : found.group(2) != null ? found.group(2) : found.group(3))
                        .toString())
            .collect(Collectors.toCollection(ArrayList::new));
    String block = takeBlock(words);
    if (!words.stream().allMatch(word -> Replies.canSpell(Slice.of(word)))) {
      throw new IllegalArgumentException("only data may be empty, or hold a space or a line feed");
    }
    Input input = Input.of(Slice.of(String.join(" ", words) + "\r\n" + block));
    TextRequest request = new RequestDecoder(() -> ANY_SIZE).next(input);
    if (request == null || request.command() instanceof Rejection) {
      String error =
          request != null && request.command() instanceof Rejection rejection
              ? rejection.reply().toString().strip()
              : "the line is incomplete";
      throw new IllegalArgumentException(error + "; try 'help'");
    }
    return request;
  }

  /** Replaces the data or list among the words with its announcement, and returns the block. */
  private static String takeBlock(List<String> words) {
    boolean twoWordVerb = words.size() > 1 && words.get(0).matches("[lsmb]op");
    String verb = String.join(" ", words.subList(0, Math.min(words.size(), twoWordVerb ? 2 : 1)));
    return switch (verb) {
      case "set",
          "add",
          "replace",
          "append",
          "prepend",
          "cas",
          "lop insert",
          "mop insert",
          "mop upsert",
          "mop update" ->
          data(words, 4);
      case "sop insert", "sop delete", "sop exist" -> data(words, 3);
      case "bop insert", "bop upsert" ->
          data(
              words,
              words.size() > 5
                      && words.get(4).startsWith("0x")
                      && !words.get(5).matches("create|getrim")
                  ? 5
                  : 4);
      case "bop update" ->
          words.get(words.size() - 1).equals("-1") ? "" : data(words, words.size() - 1);
      case "mget", "mgets" -> {
        words.set(0, verb.substring(1));
        List<String> keys =
            words.stream()
                .skip(1)
                .flatMap(word -> Splitter.on(',').omitEmptyStrings().splitToStream(word))
                .toList();
        words.subList(1, words.size()).clear();
        words.addAll(keys);
        yield "";
      }
      case "bop mget", "bop smget" -> list(words, 2);
      case "mop get", "mop delete" -> list(words, 3);
      default -> "";
    };
  }

  private static String data(List<String> words, int index) {
    return index >= words.size()
        ? ""
        : words.set(index, Integer.toString(words.get(index).length())) + "\r\n";
  }

  /** For a map, {@code *} or no list at all stands for every field. */
  private static String list(List<String> words, int index) {
    if (index > words.size()) {
      return "";
    }
    boolean given = index < words.size() && !words.get(index).matches("delete|drop");
    List<String> names =
        Splitter.on(',')
            .omitEmptyStrings()
            .splitToList(given ? words.remove(index).replaceFirst("^\\*$", "") : "");
    String block = String.join(" ", names);
    words.addAll(index, List.of(Integer.toString(block.length()), Integer.toString(names.size())));
    return names.isEmpty() ? "" : block + "\r\n";
  }
}
