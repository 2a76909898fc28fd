package dev.virga.cluster.znode;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The content of one of Virga's own znodes: {@code name=value} lines in UTF-8, the first of which
 * is the format's version. A reader ignores names that it does not know, so adding one needs no new
 * version.
 */
public record Fields(SortedMap<String, String> values) {
  public static final Fields NONE = new Fields(new TreeMap<>());

  private static final String FORMAT = "format";
  private static final String VERSION = "1";

  /**
   * As 1, but with a claim's digest for its members, which a reader of 1 would take for no claim.
   */
  private static final String VERSION_WITH_DIGEST = "1.1";

  public Fields {
    values = Collections.unmodifiableSortedMap(new TreeMap<>(values));
  }

  /** Null if it is not in a format that this release knows. */
  static @Nullable Fields parse(byte @Nullable [] data) {
    SortedMap<String, String> values = new TreeMap<>();
    (data == null ? "" : new String(data, UTF_8))
        .lines()
        .map(line -> line.split("=", 2))
        .filter(parts -> parts.length == 2)
        .forEach(parts -> values.put(parts[0].strip(), parts[1].strip()));
    String version = values.remove(FORMAT);
    Fields fields = new Fields(values);
    return fields.version().equals(version) ? fields : null;
  }

  public Fields with(String name, Object value) {
    SortedMap<String, String> changed = new TreeMap<>(values);
    changed.put(name, value.toString());
    return new Fields(changed);
  }

  public boolean has(String name) {
    return values.containsKey(name);
  }

  /** Empty if it is absent. */
  public String text(String name) {
    return values.getOrDefault(name, "");
  }

  public int number(String name, int otherwise) {
    return text(name).matches("[0-9]{1,9}") ? Integer.parseInt(text(name)) : otherwise;
  }

  public long longNumber(String name, long otherwise) {
    return text(name).matches("[0-9]{1,18}") ? Long.parseLong(text(name)) : otherwise;
  }

  public byte[] toBytes() {
    StringBuilder text = new StringBuilder(FORMAT + "=" + version() + "\n");
    values.forEach((name, value) -> text.append(name).append('=').append(value).append('\n'));
    return text.toString().getBytes(UTF_8);
  }

  private String version() {
    return has(ClusterState.CLAIM_DIGEST) ? VERSION_WITH_DIGEST : VERSION;
  }
}
