package dev.virga.bench;

import com.google.common.base.Splitter;
import com.google.common.primitives.Longs;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Players score, and look at the top ten or at their own rank and neighbours. */
record Leaderboards(Dataset data) implements Workload {
  @Override
  public Stream<Probe> fill(int key) {
    return IntStream.range(0, data.elements())
        .mapToObj(score -> data.upsert(data.key("board", key), score));
  }

  @Override
  public Probe write(int key, Random random) {
    return data.upsert(data.key("board", key), random.nextInt(data.elements()));
  }

  @Override
  public Probe read(int number, Random random) {
    String key = data.key("board", number);
    String request =
        random.nextBoolean()
            ? "bop get " + key + " " + data.elements() + "..0 10"
            : "bop pwg " + key + " " + random.nextInt(data.elements()) + " desc 2";
    return new Probe(Replies.line(request), ReplyShape.BTREE_ELEMENTS, reply -> check(key, reply));
  }

  private Verdict check(String key, Slice reply) {
    List<String> lines = Splitter.on("\r\n").omitEmptyStrings().splitToList(reply.toString());
    if (lines.size() < 3) {
      return lines.get(0).matches("NOT_FOUND.*|OUT_OF_RANGE") ? Verdict.MISS : Verdict.WRONG;
    }
    long higher = Long.MAX_VALUE;
    for (String line : lines.subList(1, lines.size() - 1)) {
      Long score = Longs.tryParse(line.substring(0, Math.max(0, line.indexOf(' '))));
      if (score == null
          || score >= higher
          || !line.equals(score + " " + data.valueBytes() + " " + data.value(key, score))) {
        return Verdict.WRONG;
      }
      higher = score;
    }
    return Verdict.RIGHT;
  }
}
