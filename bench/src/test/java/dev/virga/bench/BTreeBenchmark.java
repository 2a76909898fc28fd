package dev.virga.bench;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.TextCodec;
import dev.virga.protocol.text.request.TextRequest;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.Blackhole;

/** Operations whose cost must grow with the logarithm of a tree's size. */
@State(Scope.Thread)
public class BTreeBenchmark {
  private static final Slice KEY = Slice.of("tree");
  private static final Slice VALUE = Slice.of(new byte[20]);

  @Param({"5000", "50000"})
  public int elements;

  private final Output out = new Output();
  private final TextCodec codec =
      new TextCodec(
          new CodecContext(
              () -> SizeLimits.DEFAULT,
              bytes -> true,
              null,
              verb -> {},
              () -> {},
              () -> false,
              () -> ""));
  private final TextRequest read = codec.decode(Input.of(Slice.of("bop get tree 0\r\n")));
  private Engine engine;
  private BTrees trees;

  @Setup
  public void fill() {
    engine = Engine.start(new EngineConfig(64 << 20, 0, true, 1 << 20));
    trees = engine.openStore().btrees();
    engine
        .openStore()
        .items()
        .create(KEY, ItemType.BTREE, new CollectionSpec(0, Expiry.NEVER, elements, null, true));
    IntStream.range(0, elements).forEach(this::put);
  }

  @TearDown
  public void close() {
    engine.close();
  }

  @Benchmark
  public Outcome upsert() {
    return put(anyRank());
  }

  @Benchmark
  public Outcome count(Blackhole counts) {
    return trees.count(KEY, BkeyRange.of(anyRank(), anyRank()), null, counts::consume);
  }

  @Benchmark
  public Outcome getTenAtAnOffset() {
    out.clear();
    return trees.get(
        KEY,
        new BTreeQuery(BkeyRange.of(0, elements), null, anyRank(), 10),
        Removal.KEEP,
        codec.resultsOf(read, out));
  }

  private Outcome put(int bkey) {
    return trees.insert(KEY, new BTrees.Entry(Bkey.of(bkey), Slice.EMPTY, VALUE), true, null, null);
  }

  private int anyRank() {
    return ThreadLocalRandom.current().nextInt(elements);
  }
}
