package dev.virga.bench;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.SmgetText;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The newest 100 posts of many timelines, as a node finds and words them. */
@State(Scope.Thread)
public class SmgetBenchmark {
  private static final BTreeQuery NEWEST =
      new BTreeQuery(BkeyRange.of(Long.MAX_VALUE, 0), null, 0, 100);

  @Param({"1000", "10000"})
  public int timelines;

  private Engine engine;
  private BTrees trees;
  private List<Slice> keys;

  @Setup
  public void fill() {
    engine = Engine.start(new EngineConfig(256 << 20, 0, true, 1 << 20));
    trees = engine.openStore().btrees();
    keys = IntStream.range(0, timelines).mapToObj(i -> Slice.of("feed:" + i)).toList();
    Random random = new Random(1);
    for (Slice key : keys) {
      random
          .longs(100, 0, Long.MAX_VALUE)
          .forEach(
              post ->
                  trees.insert(
                      key,
                      new BTrees.Entry(Bkey.of(post), Slice.EMPTY, Slice.of(new byte[20])),
                      true,
                      CollectionSpec.DEFAULT,
                      null));
    }
  }

  @TearDown
  public void close() {
    engine.close();
  }

  @Benchmark
  public Slice onANode() {
    Output out = new Output();
    SmgetText.write(
        out, trees.smget(keys, NEWEST, SmgetMode.DUPLICATE, bytes -> true), SmgetMode.DUPLICATE);
    return out.written();
  }
}
