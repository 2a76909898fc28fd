package dev.virga.admin.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Screen;
import dev.virga.admin.shell.ShellLine;
import dev.virga.admin.shell.ShellRouting;
import dev.virga.cluster.ClusterException;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.Help;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jline.reader.Candidate;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.UserInterruptException;
import org.jline.reader.impl.DefaultParser;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "shell",
    description = "Runs protocol commands as you type them, on the nodes that they concern.",
    footer = "%n" + ShellCommand.USAGE)
public final class ShellCommand extends ClusterCommand {
  static final String USAGE =
      """
      Write data where its length would stand, and a list with commas:
        set greeting 0 0 "hello there"
        bop insert posts:ann 1001 coffee create 0 0 100
        bop smget posts:ann,posts:bob 2000..0 10 duplicate
        mop get user:1 name,city
      """;

  private static final int HISTORY_LINES = 1000;

  @Mixin NodeChoice nodes = new NodeChoice();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    try {
      return Screen.console() == null
          ? runScript(cluster, screen)
          : runInteractively(cluster, screen);
    } catch (IOException e) {
      throw new AdminException("cannot read the input: " + e.getMessage());
    }
  }

  private boolean runScript(Cluster cluster, Screen screen) throws IOException {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    boolean succeeded = true;
    for (String line = in.readLine(); line != null && !isFarewell(line); line = in.readLine()) {
      succeeded &= execute(line.replaceFirst("^\uFEFF", ""), cluster, screen);
    }
    return succeeded;
  }

  private boolean runInteractively(Cluster cluster, Screen screen) throws IOException {
    try (Terminal terminal = TerminalBuilder.builder().system(true).build()) {
      LineReader reader =
          LineReaderBuilder.builder()
              .terminal(terminal)
              .parser(new DefaultParser().escapeChars(new char[0]))
              .completer((unused, line, candidates) -> complete(line, candidates))
              .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
              .variable(
                  LineReader.HISTORY_FILE,
                  Path.of(
                      Objects.toString(System.getenv("HOME"), System.getProperty("user.home")),
                      ".virga_history"))
              .variable(LineReader.HISTORY_FILE_SIZE, HISTORY_LINES)
              .build();
      screen.out.println("Type 'help' for help, and Ctrl-D to leave.");
      for (String line = ""; !isFarewell(line); line = prompt(reader, cluster.service)) {
        execute(line, cluster, screen);
      }
      return true;
    }
  }

  private static String prompt(LineReader reader, String service) {
    try {
      return reader.readLine(service + "> ");
    } catch (UserInterruptException e) {
      return "";
    } catch (EndOfFileException e) {
      return "quit";
    }
  }

  /** Offers the next word of each verb that starts with the words so far. */
  private static void complete(ParsedLine line, List<Candidate> candidates) {
    List<String> typed = line.words().subList(0, line.wordIndex());
    Stream.of(Verb.values())
        .filter(verb -> verb != Verb.UNKNOWN && !verb.spelling().startsWith("cluster"))
        .map(verb -> Splitter.on(' ').splitToList(verb.spelling()))
        .filter(
            words -> words.size() > typed.size() && words.subList(0, typed.size()).equals(typed))
        .map(words -> words.get(typed.size()))
        .distinct()
        .forEach(word -> candidates.add(new Candidate(word)));
  }

  private static boolean isFarewell(String line) {
    return line.strip().matches("quit|exit");
  }

  private boolean execute(String line, Cluster cluster, Screen screen) {
    if (line.isBlank() || line.startsWith("#")) {
      return true;
    }
    try {
      TextRequest request = ShellLine.parse(line);
      if (request.command() instanceof TextCommand.Admin help && request.verb() == Verb.HELP) {
        screen.out.println(
            USAGE
                + "\nThe protocol's own forms:\n"
                + Help.reply(help.arguments()).toString().stripTrailing());
        return true;
      }
      if (request.verb() == Verb.SHUTDOWN && nodes.address == null) {
        throw new IllegalArgumentException(
            "that would stop every node; use 'virga admin stop ADDRESS'");
      }
      cluster.refresh();
      List<Answer<Slice>> answers = new ShellRouting(cluster, nodes).send(request);
      Answer.successes(answers).forEach(answer -> print(answer, answers.size() > 1, screen));
      return screen.reportFailures(answers)
          && Answer.successes(answers).noneMatch(answer -> Replies.isError(answer.get()));
    } catch (IllegalArgumentException | AdminException | ClusterException e) {
      screen.out.println(e.getMessage());
      return false;
    }
  }

  private static void print(Answer<Slice> answer, boolean named, Screen screen) {
    if (named) {
      screen.out.println("# " + answer.node());
    }
    Splitter.onPattern("\r?\n")
        .split(answer.get().toString().stripTrailing())
        .forEach(
            line -> screen.out.println(Printable.text(Slice.of(line.replaceFirst("^\t", "")))));
  }
}
