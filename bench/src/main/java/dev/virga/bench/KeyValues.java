package dev.virga.bench;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.ElementLines;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** Rows that are set and got whole. */
record KeyValues(Dataset data) implements Workload {
  private static final Set<String> STORED = Set.of("STORED");

  @Override
  public Stream<Probe> fill(int key) {
    return Stream.of(set(key));
  }

  @Override
  public Probe write(int key, Random random) {
    return set(key);
  }

  @Override
  public Probe read(int number, Random random) {
    String key = data.key("row", number);
    return new Probe(Replies.line("get " + key), ReplyShape.VALUES, reply -> check(key, reply));
  }

  private Probe set(int number) {
    String key = data.key("row", number);
    return Probe.write(
        "set " + key + " 0 " + data.lifetimeSeconds() + " " + data.valueBytes(),
        data.value(key, 0),
        STORED);
  }

  private Verdict check(String key, Slice reply) {
    if (reply.equals(Replies.END)) {
      return Verdict.MISS;
    }
    return ElementLines.of(reply, ReplyShape.VALUES).equals(List.of(data.value(key, 0)))
        ? Verdict.RIGHT
        : Verdict.WRONG;
  }
}
