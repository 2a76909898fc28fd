package dev.virga.protocol.resp;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Answers COMMAND DOCS from {@code commands.txt}, which describes its own notation. */
final class CommandDocs {
  private static final Pattern SYMBOL = Pattern.compile("[\\[\\]()|]|\\.\\.\\.|[\\w-]+");
  private static final Map<String, Doc> BY_NAME = read();

  private record Doc(String group, String summary, List<Argument> arguments) {}

  /** A word, a token, or a {@code block} or {@code oneof} of others. */
  private record Argument(
      String name, String type, @Nullable String token, List<String> flags, List<Argument> parts) {
    Argument flagged(String flag) {
      return new Argument(
          name, type, token, Stream.concat(flags.stream(), Stream.of(flag)).toList(), parts);
    }
  }

  private CommandDocs() {}

  static void write(RespWriter out, List<RespVerb> verbs) {
    out.map(verbs.size());
    for (RespVerb verb : verbs) {
      Doc doc = requireNonNull(BY_NAME.get(verb.capitals()));
      out.text(verb.spelling()).map(doc.arguments().isEmpty() ? 2 : 3);
      out.text("summary").text(doc.summary()).text("group").text(doc.group());
      writeArguments(out, doc.arguments());
    }
  }

  private static void writeArguments(RespWriter out, List<Argument> arguments) {
    if (!arguments.isEmpty()) {
      out.text("arguments").array(arguments.size());
    }
    for (Argument argument : arguments) {
      String token = argument.token();
      List<String> flags = argument.flags();
      out.map(
          2
              + (token == null ? 0 : 1)
              + (flags.isEmpty() ? 0 : 1)
              + (argument.parts().isEmpty() ? 0 : 1));
      out.text("name").text(argument.name()).text("type").text(argument.type());
      if (token != null) {
        out.text("token").text(token);
      }
      if (!flags.isEmpty()) {
        flags.forEach(out.text("flags").set(flags.size())::simple);
      }
      writeArguments(out, argument.parts());
    }
  }

  private static Map<String, Doc> read() {
    Map<String, Doc> docs = new HashMap<>();
    String group = "";
    try (InputStream in = requireNonNull(CommandDocs.class.getResourceAsStream("commands.txt"))) {
      for (String line : new String(in.readAllBytes(), US_ASCII).lines().toList()) {
        if (line.startsWith("= ")) {
          group = line.substring(2);
        } else if (!line.isEmpty() && !line.startsWith("#")) {
          String[] usageAndSummary = line.split(": ", 2);
          String[] nameAndRest = (usageAndSummary[0] + " ").split(" ", 2);
          Deque<String> symbols =
              SYMBOL
                  .matcher(nameAndRest[1])
                  .results()
                  .map(MatchResult::group)
                  .collect(Collectors.toCollection(ArrayDeque::new));
          docs.put(nameAndRest[0], new Doc(group, usageAndSummary[1], sequence(symbols)));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return docs;
  }

  private static List<Argument> sequence(Deque<String> symbols) {
    List<Argument> arguments = new ArrayList<>();
    while (!symbols.isEmpty() && !"])|".contains(symbols.element())) {
      String symbol = symbols.remove();
      arguments.add(
          switch (symbol) {
            case "[" -> choice(symbols).flagged("optional");
            case "(" -> choice(symbols);
            case "..." -> arguments.remove(arguments.size() - 1).flagged("multiple");
            default -> word(symbol);
          });
    }
    return arguments;
  }

  /** Reads up to its closing bracket. */
  private static Argument choice(Deque<String> symbols) {
    List<Argument> alternatives = new ArrayList<>();
    do {
      alternatives.add(block(sequence(symbols)));
    } while (symbols.remove().equals("|"));
    return alternatives.size() == 1
        ? alternatives.get(0)
        : new Argument("choice", "oneof", null, List.of(), alternatives);
  }

  private static Argument block(List<Argument> parts) {
    return parts.size() == 1
        ? parts.get(0)
        : new Argument(parts.get(0).name(), "block", null, List.of(), parts);
  }

  private static Argument word(String word) {
    String name = word.toLowerCase(Locale.ROOT);
    return name.equals(word)
        ? new Argument(
            name,
            name.endsWith("key") && !name.endsWith("bkey") ? "key" : "string",
            null,
            List.of(),
            List.of())
        : new Argument(name, "pure-token", word, List.of(), List.of());
  }
}
