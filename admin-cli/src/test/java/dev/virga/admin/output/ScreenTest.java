package dev.virga.admin.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class ScreenTest {
  private static final List<Answer<Map<String, String>>> STATS =
      List.of(
          new Answer<>("a:1", Map.of("items", "12"), null),
          new Answer<>("b:1", null, "no answer"),
          new Answer<>("c:1", Map.of("mode", "on"), null));

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @Test
  void nodesStandSideBySideAndOneThatFailedIsNamedApart() {
    assertThat(NodeColumns.show(STATS, "stats", screen(false))).isFalse();

    assertThat(out.toString().lines())
        .containsExactly("NAME   a:1  c:1", "items   12    -", "mode     -   on");
    assertThat(err.toString().lines()).containsExactly("node b:1: no answer");
  }

  @Test
  void inJsonNumbersAreNumbersAndAFailedNodeIsListed() throws IOException {
    NodeColumns.show(STATS, "stats", screen(true));

    ObjectMapper json = new ObjectMapper();
    assertThat(json.readTree(out.toString()))
        .isEqualTo(
            json.readTree(
                """
                {"nodes": [
                  {"address": "a:1", "ok": true, "stats": {"items": 12}},
                  {"address": "b:1", "ok": false, "error": "no answer"},
                  {"address": "c:1", "ok": true, "stats": {"mode": "on"}}]}
                """));
  }

  @Test
  void oneFailureAmongTheResultsFailsTheCommand() {
    Answer<String> flushed = new Answer<>("a:1", "flushed", null);

    assertThat(screen(false).showEach(List.of(flushed, new Answer<>("b:1", null, "refused"))))
        .isFalse();

    assertThat(out.toString().lines())
        .containsExactly("NODE  RESULT", "a:1   flushed", "b:1   failed: refused");
    assertThat(screen(false).showEach(List.of(flushed))).isTrue();
  }

  @Test
  void jsonIsPlainAsciiWhateverAKeyHolds() throws IOException {
    String key = "\u001b[2J\u009b한\"";

    String json = Screen.toJson(key);

    assertThat(json).matches("[ -~]+");
    assertThat(new ObjectMapper().readTree(json).asText()).isEqualTo(key);
  }

  @Test
  void withoutATerminalThereIsNoProgressBar() {
    Screen screen = screen(false);

    screen.progress(0.5, "moving");
    screen.endProgress();
    screen.note("done");

    assertThat(err.toString()).isEqualToIgnoringNewLines("done");
    assertThat(out.toString()).isEmpty();
  }

  @Test
  void withoutATerminalOnlyTheFlagConfirms() {
    Confirmation confirmed = CommandLine.populateCommand(new Confirmation(), "-y");

    assertThatCode(() -> confirmed.require("remove all")).doesNotThrowAnyException();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Confirmation().require("remove all"))
        .withMessageContainingAll("this will remove all", "add --yes");
  }

  private Screen screen(boolean json) {
    return new Screen(new PrintWriter(out), new PrintWriter(err), json);
  }
}
