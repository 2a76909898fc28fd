package dev.virga.system.rig;

import com.google.common.base.Splitter;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Speaks RESP over a {@link Client}, and gives each reply as its lines joined by spaces. */
public record RespClient(Client client) {
  public static String encode(List<String> words) {
    return words.stream()
        .map(word -> "$" + word.length() + "\r\n" + word + "\r\n")
        .collect(Collectors.joining("", "*" + words.size() + "\r\n", ""));
  }

  /** Commands are separated by {@code |}, and so are their replies. */
  public String ask(String commands) {
    List<String> each = Splitter.on('|').splitToList(commands);
    client.sendRaw(
        each.stream()
            .map(command -> encode(Splitter.on(' ').splitToList(command)))
            .collect(Collectors.joining()));
    return each.stream().map(unused -> reply()).collect(Collectors.joining("|"));
  }

  public String call(String... words) {
    client.sendRaw(encode(List.of(words)));
    return reply();
  }

  private String reply() {
    String head = client.line();
    if ("$*%".indexOf(head.charAt(0)) < 0 || head.endsWith("-1")) {
      return head;
    }
    int size = Integer.parseInt(head.substring(1));
    if (head.startsWith("$")) {
      return client.read(size + 2).substring(0, size);
    }
    return IntStream.range(0, head.startsWith("%") ? 2 * size : size)
        .mapToObj(unused -> reply())
        .collect(Collectors.joining(" ", "[", "]"));
  }
}
