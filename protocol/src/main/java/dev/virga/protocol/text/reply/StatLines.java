package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** The {@code STAT <name> <value>} lines of a reply, in order. */
public final class StatLines {
  private static final Slice STAT = Slice.of("STAT ");

  private final Map<String, String> values = new LinkedHashMap<>();

  public static StatLines read(Slice reply) {
    StatLines stats = new StatLines();
    for (ReplyReader in = new ReplyReader(reply); in.take(STAT); ) {
      String[] parts = in.restOfLine().toString().split(" ", 2);
      stats.put(parts[0], parts.length == 2 ? parts[1] : "");
    }
    return stats;
  }

  public StatLines put(String name, Object value) {
    values.put(name, value.toString());
    return this;
  }

  public StatLines without(Collection<String> names) {
    values.keySet().removeAll(names);
    return this;
  }

  public Map<String, String> asMap() {
    return Collections.unmodifiableMap(values);
  }

  /** 0 if it is absent or no whole number. */
  public long number(String name) {
    Long number = Literals.number(values.getOrDefault(name, ""), Long.MIN_VALUE, Long.MAX_VALUE);
    return number == null ? 0 : number;
  }

  /** Adds the whole numbers of another server to these. Of anything else, the first is kept. */
  public StatLines add(StatLines other) {
    other.values.forEach(
        (name, value) -> {
          if (Literals.number(value, 0, Long.MAX_VALUE) != null) {
            put(name, number(name) + other.number(name));
          } else {
            values.putIfAbsent(name, value);
          }
        });
    return this;
  }

  public Slice toReply() {
    Output out = new Output();
    values.forEach((name, value) -> out.put(STAT).line(name + " " + value));
    return out.put(Replies.END).written();
  }
}
