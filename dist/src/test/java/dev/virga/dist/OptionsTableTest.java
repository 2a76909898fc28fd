package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Holds docs/options.md to the code. A default in backticks is a value that could be typed. */
class OptionsTableTest {
  private record Row(List<String> names, String variable, String byDefault) {}

  @ParameterizedTest
  @CsvSource({"node,", "router, -z a --service s", "dev,", "zookeeper,", "admin, status"})
  void theTableHasEachOptionWithItsVariableAndDefault(String command, String required)
      throws IOException {
    String rest = required == null ? "" : required;
    CommandSpec plain = parsed(command + " " + rest);
    List<Row> rows = rowsFor(command);

    assertThat(rows.stream().map(Row::names))
        .containsExactlyInAnyOrderElementsOf(
            plain.options().stream()
                .filter(option -> !option.usageHelp() && !option.versionHelp())
                .map(option -> List.of(option.names()))
                .toList());
    for (Row row : rows) {
      OptionSpec option = plain.findOption(row.names().get(0));
      assertThat(row.variable()).isEqualTo(Environment.nameOf(option));
      if (row.byDefault().startsWith("`")) {
        String flag = option.longestName();
        String typed = flag + "=" + row.byDefault().replace("`", "");
        assertThat((Object) parsed(command + " " + typed + " " + rest).findOption(flag).getValue())
            .as(typed)
            .isEqualTo(option.getValue());
      }
    }
  }

  private static CommandSpec parsed(String line) {
    List<String> words = Splitter.on(' ').omitEmptyStrings().splitToList(line);
    CommandLine virga = Virga.commandLine(words.get(0), Map.of());
    return virga.parseArgs(words.toArray(String[]::new)).subcommand().commandSpec();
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
