package dev.virga.admin.output;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TableTest {
  private final Table table = new Table("NAME", ">ITEMS", "NOTE");

  @Test
  void columnsAreAsWideAsTheirWidestCellAndNoLineEndsInSpaces() {
    table.add("a", 1234567, "x");
    table.add("longer", 1);

    assertThat(table.lines(false))
        .containsExactly("NAME      ITEMS  NOTE", "a       1234567  x", "longer        1");
  }

  @Test
  void aWideLetterTakesTwoColumnsAndACombiningOneNone() {
    table.add("한글", 1);
    table.add("e\u0301", 2);

    assertThat(table.lines(false)).endsWith("한글      1", "e\u0301         2");
  }

  @Test
  void coloursTakeNoRoomAndAreLeftOutOnRequest() {
    table.add(Table.good("up"), Table.bad("0"), "x");

    assertThat(table.lines(true)).endsWith("\u001b[32mup\u001b[0m        \u001b[31m0\u001b[0m  x");
    assertThat(table.lines(false)).containsExactly("NAME  ITEMS  NOTE", "up        0  x");
  }

  @Test
  void noControlCharacterOfACellReachesTheTerminal() {
    table.add("\u001b[2J", 1, "a\nb\u009bc");

    assertThat(table.lines(true)).endsWith("?[2J      1  a?b?c");
  }
}
