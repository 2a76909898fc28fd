package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Holds docs/options.md to the code. A default in backticks is a value that could be typed. */
class OptionsTableTest {
  private record Row(List<String> names, String variable, String byDefault) {}

  static Stream<String> commands() {
    return Stream.of("node", "router", "dev", "zookeeper", "bench", "admin")
        .flatMap(name -> namesUnder(specOf(name, List.of())));
  }

  @ParameterizedTest
  @MethodSource("commands")
  void theTableHasEachOptionWithItsVariableAndDefault(String command) throws IOException {
    CommandSpec plain = specOf(command, List.of());
    List<Row> rows = rowsFor(command);

    assertThat(rows.stream().map(Row::names))
        .containsExactlyInAnyOrderElementsOf(
            plain.options().stream()
                .filter(option -> !option.usageHelp() && !option.versionHelp())
                .filter(option -> !option.inherited())
                .map(option -> List.of(option.names()))
                .toList());
    for (Row row : rows) {
      OptionSpec option = plain.findOption(row.names().get(0));
      String flag = option.longestName();
      assertThat(row.variable())
          .isEqualTo(
              Environment.NEVER_FROM_THE_ENVIRONMENT.contains(flag)
                  ? ""
                  : Environment.nameOf(option));
      if (row.byDefault().startsWith("`")) {
        String typed = flag + "=" + row.byDefault().replace("`", "");
        assertThat((Object) specOf(command, List.of(typed)).findOption(flag).getValue())
            .as(typed)
            .isEqualTo(option.getValue());
      }
    }
  }

  private static Stream<String> namesUnder(CommandSpec command) {
    return Stream.concat(
        Stream.of(command.qualifiedName().replace("virga ", "")),
        command.subcommands().values().stream()
            .distinct()
            .flatMap(below -> namesUnder(below.getCommandSpec())));
  }

  /** As parsed, with no heed to the arguments that it lacks. */
  private static CommandSpec specOf(String command, List<String> options) {
    List<String> words = Splitter.on(' ').splitToList(command);
    CommandLine level = Virga.commandLine(words.get(0), Map.of());
    for (String word : words) {
      level.getCommandSpec().parser().collectErrors(true);
      level.parseArgs(); // picocli looks at what the levels above have parsed.
      level = level.getSubcommands().get(word);
    }
    level.getCommandSpec().parser().collectErrors(true);
    return level.parseArgs(options.toArray(String[]::new)).commandSpec();
  }

  private static List<Row> rowsFor(String command) throws IOException {
    Splitter list = Splitter.on(", ");
    List<Row> rows = new ArrayList<>();
    for (String line : Files.readAllLines(Path.of("../docs/options.md"))) {
      List<String> cells = Splitter.on('|').trimResults().splitToList(line);
      if (line.startsWith("| `-") && list.splitToList(cells.get(4)).contains(command)) {
        rows.add(
            new Row(
                list.splitToList(cells.get(1).replace("`", "")),
                cells.get(2).replace("`", ""),
                cells.get(3)));
      }
    }
    return rows;
  }
}
