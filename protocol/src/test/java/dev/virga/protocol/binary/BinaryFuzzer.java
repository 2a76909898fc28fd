package dev.virga.protocol.binary;

import dev.virga.engine.api.Dialect;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.Codecs;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.text.reply.ReplyFramer;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntSupplier;

/**
 * What must hold for any bytes at all: the decoder does not throw, and gives the same requests
 * however the bytes are split. What a router would forward means the same again, runs on a real
 * engine, and has a reply that a router can frame. {@code .ci/fuzz} runs this under Jazzer.
 */
public final class BinaryFuzzer {
  private static final SizeLimits LIMITS = new SizeLimits(20 << 10, 1024, 50_000);
  private static final Engine ENGINE =
      Engine.start(new EngineConfig(2 << 20, 0, true, LIMITS.itemBytes()));
  private static final Store STORE = ENGINE.openStore();

  private BinaryFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    check(bytes);
  }

  /** Returns a description of each request. */
  static List<String> check(byte[] bytes) {
    ENGINE.flushNow();
    STORE.follow(Dialect.MEMCACHED);
    Random random = new Random(Arrays.hashCode(bytes));
    KeyHints.BINARY.gather(Input.of(Slice.of(bytes)), new ArrayList<>(), 64);
    List<String> whole = decode(bytes, () -> bytes.length, BinaryFuzzer::run);
    require(whole.equals(decode(bytes, () -> 1, unused -> {})), "byte by byte");
    require(whole.equals(decode(bytes, () -> 1 + random.nextInt(60), unused -> {})), "in pieces");
    return whole;
  }

  private static List<String> decode(
      byte[] bytes, IntSupplier pieceSize, Consumer<BinaryRequest> consumer) {
    BinaryCodec codec = new BinaryCodec(Codecs.context(LIMITS));
    Input input = new Input();
    List<String> requests = new ArrayList<>();
    for (int arrived = 0; arrived < bytes.length && codec.lastWords() == null; ) {
      arrived = Math.min(bytes.length, arrived + pieceSize.getAsInt());
      input.wrap(bytes, input.position(), arrived);
      for (BinaryRequest next = codec.decode(input); next != null; next = codec.decode(input)) {
        requests.add(next.tag + " " + codec.interpret(next).command());
        consumer.accept(next);
      }
    }
    if (codec.lastWords() != null) {
      requests.add("closed " + codec.lastWords());
    }
    return requests;
  }

  private static void run(BinaryRequest request) {
    if (request.command() instanceof KeyCommand) {
      BinaryCodec node = new BinaryCodec(Codecs.linkContext(LIMITS));
      Input forwarded = Input.of(request.message().toSlice());
      BinaryRequest again = node.decode(forwarded);
      require(
          again != null && forwarded.remaining() == 0 && again.command().equals(request.command()),
          "a forwarded request means the same");
      Slice reply = Codecs.run(node, again, STORE);
      require(
          new ReplyFramer().frame(Input.of(reply), ReplyShape.BINARY) == reply.length(),
          "a reply is framed whole");
    }
  }

  private static void require(boolean condition, String what) {
    if (!condition) {
      throw new AssertionError("broken: " + what);
    }
  }
}
