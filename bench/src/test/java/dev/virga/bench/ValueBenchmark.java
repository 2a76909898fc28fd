package dev.virga.bench;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.api.Values;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.io.Output;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Gets and sets of scattered keys. Run it with one thread and with two to see the scaling. */
@State(Scope.Benchmark)
public class ValueBenchmark {
  private static final Slice VALUE = Slice.of(new byte[50]);

  @Param({"1000000", "10000000"})
  public int items;

  private Engine engine;

  /** One thread's store, and its key, which it rewrites in place. */
  @State(Scope.Thread)
  public static class Caller implements ValueSink {
    private final byte[] digits = Slice.of("key:00000000").toArray();
    private final Slice key = Slice.of(digits);
    private final Output out = new Output();
    private Values values;

    @Setup
    public void open(ValueBenchmark cache) {
      values = cache.engine.openStore().values();
    }

    @Override
    public boolean reserve(long bytes) {
      return true;
    }

    @Override
    public void value(Slice key, int flags, long cas, Payload value) {
      out.clear();
      value.copyTo(out);
    }

    Slice key(int number) {
      for (int i = digits.length - 1, rest = number; i > 3; i--, rest /= 10) {
        digits[i] = (byte) ('0' + rest % 10);
      }
      return key;
    }

    Outcome set(int number) {
      return values.store(Values.Mode.SET, key(number), 0, Expiry.NEVER, VALUE, 0);
    }
  }

  @Setup
  public void fill() {
    engine = Engine.start(new EngineConfig(2048L << 20, 0, true, 1 << 20));
    Caller caller = new Caller();
    caller.open(this);
    // Several times over, since an item is read a little differently until it counts as hot.
    IntStream.range(0, 4 * items).forEach(step -> caller.set(step % items));
  }

  @TearDown
  public void close() {
    engine.close();
  }

  @Benchmark
  public Outcome get(Caller caller) {
    return caller.values.get(caller.key(ThreadLocalRandom.current().nextInt(items)), caller);
  }

  @Benchmark
  public Outcome set(Caller caller) {
    return caller.set(ThreadLocalRandom.current().nextInt(items));
  }
}
