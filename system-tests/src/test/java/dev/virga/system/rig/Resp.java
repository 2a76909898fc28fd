package dev.virga.system.rig;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A RESP value as it was sent.
 *
 * @param text that of a value without parts; null for a null
 */
public record Resp(char type, String text, List<Resp> parts) {
  public static Resp read(Client client) {
    String head = client.line();
    char type = head.charAt(0);
    if ("$*%~".indexOf(type) < 0 || head.endsWith("-1")) {
      return new Resp(type, "+-:".indexOf(type) < 0 ? null : head.substring(1), List.of());
    }
    int size = Integer.parseInt(head.substring(1));
    if (type == '$') {
      return new Resp(type, client.read(size + 2).substring(0, size), List.of());
    }
    return new Resp(
        type,
        "",
        Stream.generate(() -> read(client)).limit(type == '%' ? 2 * size : size).toList());
  }

  public Resp get(int index) {
    return parts.get(index);
  }

  /** Of a map, in either version. */
  public Resp get(String name) {
    return parts.get(texts().indexOf(name) + 1);
  }

  public List<String> texts() {
    return parts.stream().map(Resp::text).toList();
  }

  /** Without the marks of strings and of lists' types. */
  public String plain() {
    if (text == null) {
      return type == '_' ? "_" : type + "-1";
    }
    return "*%~".indexOf(type) >= 0
        ? parts.stream().map(Resp::plain).collect(Collectors.joining(" ", "[", "]"))
        : type == '$' ? text : type + text;
  }

  @Override
  public String toString() {
    return type + (parts.isEmpty() ? String.valueOf(text) : parts.toString());
  }
}
