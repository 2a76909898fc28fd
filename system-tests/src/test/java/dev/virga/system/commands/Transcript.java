package dev.virga.system.commands;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/**
 * One recorded case. Each step is a mark and a text:
 *
 * <pre>
 * == name        a new case, on a new connection and an empty cache
 * &gt; or +         send a command line, or a data line
 * * words        send a RESP array
 * &lt; text         expect this line
 * ! any K of N   expect K different ones of the next N lines, in any order
 * ! sleep MS     let time pass
 * ! closed       expect the end of the connection
 * </pre>
 *
 * <p>Texts have the escapes {@code \r \n \t \\ \xHH}; {@code \e} for nothing; {@code \c} for no
 * line end; and in {@code \(...)} a repetition {@code N*text}, a time {@code now+N} or {@code
 * nowms+N}, a remembered number {@code cas:name}, or one in a range {@code int:A..B}.
 */
record Transcript(String name, List<String> steps) {
  private static final Pattern ESCAPE =
      Pattern.compile("\\\\(?:x(\\p{XDigit}{2})|\\(([^)]*)\\)|(.))", Pattern.DOTALL);
  private static final Pattern WILDCARD =
      Pattern.compile("(.*)\\\\\\((?:cas:(\\w+)|int:(\\d+)\\.\\.(\\d+))\\)", Pattern.DOTALL);
  private static final Pattern TIME = Pattern.compile("now(ms)?([+-]\\d+)");

  static List<Transcript> loadAll() throws IOException {
    List<Transcript> cases = new ArrayList<>();
    try (Stream<Path> files = Files.walk(Path.of("src/test/resources/transcripts"))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".gz")).sorted().toList()) {
        try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
          for (String line :
              Splitter.on('\n')
                  .omitEmptyStrings()
                  .split(new String(in.readAllBytes(), ISO_8859_1))) {
            if (line.startsWith("== ")) {
              cases.add(
                  new Transcript(file.getFileName() + ": " + line.substring(3), new ArrayList<>()));
            } else if (!line.startsWith("#")) {
              cases.get(cases.size() - 1).steps().add(line);
            }
          }
        }
      }
    }
    return cases;
  }

  void replay(int port) {
    boolean resp = steps.stream().anyMatch(step -> step.startsWith("*"));
    List<String> all =
        new ArrayList<>(resp ? List.of("* FLUSHALL", "< +OK") : List.of("> flush_all", "< OK"));
    all.addAll(steps);
    if (!steps.contains("! closed")) {
      all.addAll(
          resp
              ? List.of("* ECHO last", "< $4", "< last")
              : List.of("> version", "< VERSION 1.15.0-virga"));
    }
    try (Client client = new Client(port)) {
      new Player(client).play(all.iterator());
    }
  }

  private static final class Player {
    private final Client client;
    private final Map<String, String> remembered = new HashMap<>();
    private final StringBuilder unsent = new StringBuilder();

    Player(Client client) {
      this.client = client;
    }

    void play(Iterator<String> steps) {
      while (steps.hasNext()) {
        String step = steps.next();
        switch (step.charAt(0)) {
          case '>', '+' ->
              unsent
                  .append(expand(textOf(step)))
                  .append(step.replace("\\\\", "").endsWith("\\c") ? "" : "\r\n");
          case '*' ->
              unsent.append(
                  RespClient.encode(
                      Splitter.on(' ').splitToStream(textOf(step)).map(this::expand).toList()));
          default -> {
            client.sendRaw(unsent.toString());
            unsent.setLength(0);
            expect(step, steps);
          }
        }
      }
    }

    private void expect(String step, Iterator<String> following) {
      List<String> words = Splitter.on(' ').splitToList(step);
      if (step.startsWith("<")) {
        expectLine(textOf(step), client.line());
      } else if (words.get(1).equals("sleep")) {
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(Long.parseLong(words.get(2))));
      } else if (words.get(1).equals("closed")) {
        assertThat(client.rest()).isEmpty();
      } else {
        List<String> choices =
            Stream.generate(following::next)
                .limit(Integer.parseInt(words.get(4)))
                .map(line -> expand(textOf(line)))
                .toList();
        assertThat(Stream.generate(client::line).limit(Integer.parseInt(words.get(2))))
            .doesNotHaveDuplicates()
            .isSubsetOf(choices);
      }
    }

    private void expectLine(String expected, String line) {
      Matcher wildcard = WILDCARD.matcher(expected);
      if (!wildcard.matches()) {
        assertThat(line).isEqualTo(expand(expected));
        return;
      }
      String start = expand(wildcard.group(1));
      assertThat(line).startsWith(start);
      String number = line.substring(start.length());
      if (wildcard.group(2) != null) {
        assertThat(number)
            .containsOnlyDigits()
            .isEqualTo(remembered.computeIfAbsent(wildcard.group(2), unused -> number));
      } else {
        assertThat(Long.parseLong(number))
            .isBetween(Long.parseLong(wildcard.group(3)), Long.parseLong(wildcard.group(4)));
      }
    }

    private String expand(String text) {
      return ESCAPE
          .matcher(text)
          .replaceAll(
              escape ->
                  Matcher.quoteReplacement(
                      escape.group(1) != null
                          ? Character.toString(Integer.parseInt(escape.group(1), 16))
                          : escape.group(2) != null
                              ? expandForm(escape.group(2))
                              : Map.of(
                                      "r", "\r", "n", "\n", "t", "\t", "\\", "\\", "e", "", "c", "")
                                  .get(escape.group(3))));
    }

    private String expandForm(String form) {
      Matcher time = TIME.matcher(form);
      if (time.matches()) {
        return Long.toString(
            System.currentTimeMillis() / (time.group(1) == null ? 1000 : 1)
                + Long.parseLong(time.group(2)));
      }
      if (form.startsWith("cas:")) {
        return remembered.get(form.substring(4));
      }
      String[] countAndText = form.split("\\*", 2);
      return expand(countAndText[1]).repeat(Integer.parseInt(countAndText[0]));
    }

    private static String textOf(String step) {
      return step.substring(Math.min(2, step.length()));
    }
  }
}
