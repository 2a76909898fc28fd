package dev.virga.cluster;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a server or tool shows ZooKeeper. It has two passwords while one replaces the other.
 *
 * @param digests each as {@code user:password}
 */
public record Passwords(List<String> digests) {
  private static final int MAX = 8;

  /** One on each line. An error never quotes a line, since that may be a password. */
  public static Passwords parse(@Nullable String text) {
    if (text == null) {
      return new Passwords(List.of());
    }
    List<String> digests = new ArrayList<>();
    List<String> lines = text.lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      if (!line.isBlank() && !line.startsWith("#")) {
        if (!line.matches("[^:]+:.+")) {
          throw refusal("line " + (i + 1) + " is not");
        }
        digests.add(line);
      }
    }
    if (digests.isEmpty() || digests.size() > MAX) {
      throw refusal("there are " + digests.size() + " such lines, where 1 to " + MAX + " may be");
    }
    return new Passwords(List.copyOf(digests));
  }

  public boolean isEmpty() {
    return digests.isEmpty();
  }

  /** Never a password, so that it cannot end up in a log. */
  @Override
  public String toString() {
    return digests.size() + " passwords";
  }

  private static IllegalArgumentException refusal(String fault) {
    return new IllegalArgumentException(
        "ZooKeeper's credentials (--zk-auth-file or VIRGA_ZK_AUTH) must be USER:PASSWORD, and "
            + fault);
  }
}
