package dev.virga.protocol.text.reply;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/**
 * A {@code PREFIX <name> <label> <count> ...} line of the statistics, which routers add up.
 *
 * @param figures by label, in the order of the line
 */
public record PrefixLine(String name, Map<String, Long> figures) {
  /** By name, with the keys that have no prefix first. */
  public static final Comparator<PrefixLine> LISTING_ORDER =
      Comparator.comparing(line -> line.name().equals(Replies.NO_PREFIX) ? "" : line.name());

  private static final String CREATED = "time";
  private static final DateTimeFormatter LOCAL_TIME =
      DateTimeFormatter.ofPattern("yyyyMMddHHmmss").withZone(ZoneId.systemDefault());

  public static PrefixLine of(PrefixInfo prefix) {
    Map<String, Long> figures = new LinkedHashMap<>();
    putByType(figures, "itm", prefix, PrefixInfo.Usage::items);
    putByType(figures, "tsz", prefix, PrefixInfo.Usage::bytes);
    figures.put(
        CREATED,
        Long.parseLong(LOCAL_TIME.format(Instant.ofEpochMilli(prefix.createdUnixMillis()))));
    return new PrefixLine(Replies.prefixName(prefix.name()), figures);
  }

  /** The lines of a whole reply. */
  public static List<PrefixLine> readAll(Slice reply) {
    List<PrefixLine> lines = new ArrayList<>();
    for (ReplyReader in = new ReplyReader(reply); in.take(Slice.of("PREFIX ")); ) {
      List<Slice> words = new Names(in.restOfLine(), ' ').toList();
      Map<String, Long> figures = new LinkedHashMap<>();
      for (int i = 1; i + 1 < words.size(); i += 2) {
        Long figure = Literals.number(words.get(i + 1).toString(), 0, Long.MAX_VALUE);
        figures.put(words.get(i).toString(), figure == null ? 0 : figure);
      }
      lines.add(new PrefixLine(words.isEmpty() ? "" : words.get(0).toString(), figures));
    }
    return lines;
  }

  /** One line for each name, in the order in which the names first appear. */
  public static List<PrefixLine> addUp(List<PrefixLine> lines) {
    Map<String, PrefixLine> sums = new LinkedHashMap<>();
    lines.forEach(line -> sums.merge(line.name(), line, PrefixLine::plus));
    return new ArrayList<>(sums.values());
  }

  public long items() {
    return figures.getOrDefault("itm", 0L);
  }

  public long bytes() {
    return figures.getOrDefault("tsz", 0L);
  }

  public static Slice toReply(List<PrefixLine> lines) {
    Output out = new Output();
    for (PrefixLine line : lines) {
      out.put("PREFIX ").put(line.name());
      line.figures().forEach((label, count) -> out.space().put(label).space().unsigned(count));
      out.endLine();
    }
    return out.put(Replies.END).written();
  }

  /** The shorter form that {@code scan prefix} lists. */
  public String scanLine() {
    return name + " " + items() + " " + bytes() + " " + figures.get(CREATED);
  }

  private PrefixLine plus(PrefixLine other) {
    Map<String, Long> sum = new LinkedHashMap<>(figures);
    other.figures.forEach(
        (label, count) -> sum.merge(label, count, label.equals(CREATED) ? Math::min : Long::sum));
    return new PrefixLine(name, sum);
  }

  private static void putByType(
      Map<String, Long> figures,
      String label,
      PrefixInfo prefix,
      ToLongFunction<PrefixInfo.Usage> figure) {
    figures.put(label, figure.applyAsLong(prefix.total()));
    for (ItemType type : ItemType.values()) {
      figures.put(Replies.typeName(type).charAt(0) + label, figure.applyAsLong(prefix.of(type)));
    }
  }
}
