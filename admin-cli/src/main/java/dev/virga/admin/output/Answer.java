package dev.virga.admin.output;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one node answered, or why it did not. */
public record Answer<T>(String node, @Nullable T value, @Nullable String error) {
  public boolean isOk() {
    return value != null;
  }

  public T get() {
    if (value == null) {
      throw new AdminException("node " + node + ": " + error);
    }
    return value;
  }

  public static <T> Stream<Answer<T>> successes(List<Answer<T>> answers) {
    return answers.stream().filter(Answer::isOk);
  }
}
