package dev.virga.system.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.util.List;
import java.util.stream.Collectors;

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
    return each.stream().map(unused -> Resp.read(client).plain()).collect(Collectors.joining("|"));
  }

  public String call(String... words) {
    return send(List.of(words)).plain();
  }

  public Resp send(List<String> words) {
    client.sendRaw(encode(words));
    return Resp.read(client);
  }

  /** Of a command whose words have no spaces. */
  public Resp send(String command) {
    return send(Splitter.on(' ').splitToList(command));
  }

  /**
   * Each line is a command, {@code =>}, and its reply; or how that begins, and then {@code ...}.
   */
  public void check(String script) {
    for (String line : script.lines().toList()) {
      String[] sides = line.split(" +=> ", 2);
      String reply = ask(sides[0]);
      if (sides[1].endsWith("...")) {
        assertThat(reply).as(sides[0]).startsWith(sides[1].substring(0, sides[1].length() - 3));
      } else {
        assertThat(reply).as(sides[0]).isEqualTo(sides[1]);
      }
    }
  }
}
