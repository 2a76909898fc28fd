package dev.virga.dist;

import java.util.List;
import java.util.stream.Collectors;

/** Speaks RESP over a {@link Client}. */
final class RespClient {
  private RespClient() {}

  static String encode(List<String> words) {
    return words.stream()
        .map(word -> "$" + word.length() + "\r\n" + word + "\r\n")
        .collect(Collectors.joining("", "*" + words.size() + "\r\n", ""));
  }
}
