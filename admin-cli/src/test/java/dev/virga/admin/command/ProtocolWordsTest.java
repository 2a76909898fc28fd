package dev.virga.admin.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProtocolWordsTest {
  @Test
  void wordsMakeALine() {
    assertThat(ProtocolWords.join(List.of("prefixlist", "item", "<null>")))
        .isEqualTo("prefixlist item <null>");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "two words", "a\r\nflush_all", "\u001b[2J", "한"})
  void anArgumentThatIsNotOneWordIsRefusedInOnePrintableLine(String word) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ProtocolWords.join(List.of("stats", word)))
        .withMessageMatching("'[ -~]*' must be one word of printable ASCII");
  }
}
