package dev.virga.admin.output;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import java.io.Console;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where a command's results go: tables for people or JSON for programs, and complaints apart. */
public final class Screen {
  private static final int BAR_WIDTH = 24;

  public final PrintWriter out;
  public final boolean json;

  private final PrintWriter err;
  private final boolean onTerminal;
  private final boolean coloured;

  public Screen(PrintWriter out, PrintWriter err, boolean json) {
    this.out = out;
    this.err = err;
    this.json = json;
    onTerminal = !json && console() != null;
    coloured = onTerminal && System.getenv("NO_COLOR") == null;
  }

  /** Null unless both input and output are a terminal. */
  @SuppressWarnings("SystemConsoleNull") // It is null on the JDKs that lack isTerminal.
  public static @Nullable Console console() {
    Console console = System.console();
    try {
      return console != null
              && Boolean.TRUE.equals(Console.class.getMethod("isTerminal").invoke(console))
          ? console
          : null;
    } catch (ReflectiveOperationException beforeJava22) {
      return console;
    }
  }

  /** Prints a result as JSON, or else has it printed for people. */
  public void show(Object result, Runnable forPeople) {
    if (json) {
      out.println(toJson(result));
    } else {
      forPeople.run();
    }
    out.flush();
  }

  /** On standard error, so that it never mixes with a result. */
  public void note(String line) {
    err.println(line);
    err.flush();
  }

  public void print(Table table) {
    table.lines(coloured).forEach(out::println);
  }

  /** Names on standard error the nodes that failed, and tells whether none did. */
  public boolean reportFailures(List<? extends Answer<?>> answers) {
    answers.stream()
        .filter(answer -> !answer.isOk())
        .forEach(answer -> err.println("node " + answer.node() + ": " + answer.error()));
    err.flush();
    return answers.stream().allMatch(Answer::isOk);
  }

  /** A result for each node. Tells whether all succeeded. */
  public boolean showEach(List<Answer<String>> answers) {
    record Result(String address, boolean ok, @Nullable String result, @Nullable String error) {}
    Table table = new Table("NODE", "RESULT");
    answers.forEach(
        answer ->
            table.add(
                answer.node(),
                answer.isOk() ? Table.good(answer.get()) : Table.bad("failed: " + answer.error())));
    show(
        Map.of(
            "nodes",
            answers.stream()
                .map(
                    answer ->
                        new Result(answer.node(), answer.isOk(), answer.value(), answer.error()))
                .toList()),
        () -> print(table));
    return answers.stream().allMatch(Answer::isOk);
  }

  /** Only on a terminal, where it replaces the last one. The share runs from 0 to 1. */
  public synchronized void progress(double share, String text) {
    if (onTerminal) {
      int filled = (int) Math.round(BAR_WIDTH * Math.max(0, Math.min(1, share)));
      err.print("\r\u001b[K[" + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "] " + text);
      err.flush();
    }
  }

  public synchronized void endProgress() {
    if (onTerminal) {
      err.print("\r\u001b[K");
      err.flush();
    }
  }

  public static String toJson(Object value) {
    try {
      return Json.WRITER.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Loaded only when it is asked for. All ASCII, so it is safe on a terminal too. */
  private static final class Json {
    static final ObjectWriter WRITER =
        new ObjectMapper().writerWithDefaultPrettyPrinter().with(JsonWriteFeature.ESCAPE_NON_ASCII);
  }
}
