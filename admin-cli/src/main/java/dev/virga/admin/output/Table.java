package dev.virga.admin.output;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jline.utils.WCWidth;

/** Aligned columns. A heading that starts with {@code >} has its column aligned to the right. */
public final class Table {
  private static final String RESET = "\u001b[0m";

  /** A cell with a terminal style. */
  public record Styled(String text, String style) {}

  private final List<Boolean> rightAligned;
  private final List<List<Styled>> rows = new ArrayList<>();

  public Table(String... headings) {
    rightAligned = Stream.of(headings).map(heading -> heading.startsWith(">")).toList();
    rows.add(
        Stream.of(headings)
            .map(heading -> new Styled(heading.replaceFirst("^>", ""), "\u001b[1m"))
            .toList());
  }

  public static Styled good(String text) {
    return new Styled(text, "\u001b[32m");
  }

  public static Styled bad(String text) {
    return new Styled(text, "\u001b[31m");
  }

  /** Cells that are left out stay empty. */
  public void add(Object... cells) {
    rows.add(
        Stream.of(cells)
            .map(cell -> cell instanceof Styled styled ? styled : new Styled(cell.toString(), ""))
            .toList());
  }

  public List<String> lines(boolean coloured) {
    int[] widths = new int[rightAligned.size()];
    for (List<Styled> row : rows) {
      for (int column = 0; column < row.size(); column++) {
        widths[column] = Math.max(widths[column], widthOf(row.get(column).text()));
      }
    }
    return rows.stream().map(row -> line(row, widths, coloured)).toList();
  }

  private String line(List<Styled> row, int[] widths, boolean coloured) {
    StringJoiner line = new StringJoiner("  ");
    for (int column = 0; column < row.size(); column++) {
      Styled cell = row.get(column);
      String padding = " ".repeat(widths[column] - widthOf(cell.text()));
      // Whatever a node or ZooKeeper sent, no control character reaches the terminal.
      String text = cell.text().replaceAll("\\p{Cc}", "?");
      String shown = coloured && !cell.style().isEmpty() ? cell.style() + text + RESET : text;
      line.add(rightAligned.get(column) ? padding + shown : shown + padding);
    }
    return line.toString().stripTrailing();
  }

  private static int widthOf(String text) {
    return text.codePoints().map(WCWidth::wcwidth).map(width -> width < 0 ? 1 : width).sum();
  }
}
