package dev.virga.protocol.resp;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The sections that an INFO asks for.
 *
 * @param titles in capitals; none for all
 */
public record InfoSections(Set<String> titles) implements Answer {
  /** Those that tell of items, which a router has from its nodes. */
  public static final List<String> OF_NODES = List.of("Memory", "Stats", "Keyspace");

  private static final Pattern FIGURE = Pattern.compile("(\\w+:(?:keys=)?)(\\d{1,18})");
  private static final Pattern SIZE = Pattern.compile("(?m)^(used_memory|maxmemory):(\\d+)$");

  static InfoSections askedBy(RespArguments in) {
    Set<String> titles =
        IntStream.range(1, in.count()).mapToObj(in::keyword).collect(Collectors.toSet());
    return new InfoSections(
        Collections.disjoint(titles, Set.of("ALL", "DEFAULT", "EVERYTHING")) ? titles : Set.of());
  }

  @Override
  public void write(RespConnection client, RespWriter out) {
    out.text(of(client.ownInfo()));
  }

  public boolean needNodes() {
    return OF_NODES.stream().anyMatch(this::includes);
  }

  /** The reply's text, of a server's {@linkplain CodecContext#info own sections}. */
  public String of(String own) {
    String all =
        "# Server\nredis_version:"
            + RespConnection.REDIS_VERSION
            + "\nredis_mode:standalone\n"
            + SIZE.matcher(own)
                .replaceAll(size -> "$0\n$1_human:" + inUnits(Long.parseLong(size.group(2))))
            + "\n# Persistence\nloading:0\n\n# Replication\nrole:master\nconnected_slaves:0\n\n# Cluster\ncluster_enabled:0\n";
    return sectionsOf(all)
        .filter(section -> includes(titleOf(section)))
        .map(section -> section.replace("\n", "\r\n") + "\r\n")
        .collect(Collectors.joining("\r\n"));
  }

  /** The sections {@link #OF_NODES}, with the figures of these nodes' texts added up. */
  public static String sum(List<String> texts) {
    StringBuilder sum = new StringBuilder();
    for (String title : OF_NODES) {
      Map<String, Long> figures = new LinkedHashMap<>();
      texts.stream()
          .flatMap(text -> sectionsOf(text.replace("\r", "")))
          .filter(section -> titleOf(section).equals(title))
          .flatMap(String::lines)
          .map(FIGURE::matcher)
          .filter(Matcher::matches)
          .forEach(
              figure -> figures.merge(figure.group(1), Long.valueOf(figure.group(2)), Long::sum));
      sum.append("\n# ").append(title).append('\n');
      figures.forEach((name, figure) -> sum.append(name).append(figure).append('\n'));
    }
    return sum.toString();
  }

  private boolean includes(String title) {
    return titles.isEmpty() || titles.contains(title.toUpperCase(Locale.ROOT));
  }

  private static Stream<String> sectionsOf(String text) {
    return Stream.of(text.split("\n(?=\n)", -1))
        .map(String::strip)
        .filter(section -> section.startsWith("# "));
  }

  private static String titleOf(String section) {
    return section.lines().findFirst().orElseThrow().substring(2);
  }

  private static String inUnits(long bytes) {
    int unit = (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes | 1)) / 10;
    return unit == 0
        ? bytes + "B"
        : String.format(
            Locale.ROOT, "%.2f%c", (double) bytes / (1L << (10 * unit)), "BKMGTPE".charAt(unit));
  }
}
