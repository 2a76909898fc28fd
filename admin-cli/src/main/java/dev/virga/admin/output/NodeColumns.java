package dev.virga.admin.output;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Shows named values side by side: a row for each name, and a column for each node. */
public final class NodeColumns {
  private NodeColumns() {}

  /** In JSON each node has its values under {@code field}. Tells whether all nodes answered. */
  public static boolean show(
      List<Answer<Map<String, String>>> answers, String field, Screen screen) {
    List<Answer<Map<String, String>>> answered = Answer.successes(answers).toList();
    Table table =
        new Table(
            Stream.concat(Stream.of("NAME"), answered.stream().map(answer -> ">" + answer.node()))
                .toArray(String[]::new));
    answered.stream()
        .flatMap(answer -> answer.get().keySet().stream())
        .distinct()
        .forEach(
            name ->
                table.add(
                    Stream.concat(
                            Stream.of(name),
                            answered.stream().map(answer -> answer.get().getOrDefault(name, "-")))
                        .toArray()));
    screen.show(
        Map.of("nodes", answers.stream().map(answer -> describe(answer, field)).toList()),
        () -> screen.print(table));
    return screen.reportFailures(answers);
  }

  private static Map<String, Object> describe(Answer<Map<String, String>> answer, String field) {
    Map<String, Object> node = new LinkedHashMap<>(Map.of("address", answer.node()));
    node.put("ok", answer.isOk());
    if (answer.isOk()) {
      Map<String, Object> values = new LinkedHashMap<>();
      answer
          .get()
          .forEach(
              (name, value) ->
                  values.put(name, value.matches("[0-9]{1,18}") ? Long.valueOf(value) : value));
      node.put(field, values);
    } else {
      node.put("error", String.valueOf(answer.error()));
    }
    return node;
  }
}
