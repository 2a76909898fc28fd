package dev.virga.protocol.resp;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.Codecs;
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
 * What must hold for any bytes at all: the decoder does not throw, gives the same requests however
 * the bytes are split, and accepts again what a router would forward. Every command on items runs
 * on a real engine, and has a reply that a router can frame. {@code .ci/fuzz} runs this under
 * Jazzer.
 */
public final class RespFuzzer {
  private static final SizeLimits LIMITS = new SizeLimits(20 << 10, 1024, 50_000);
  private static final Engine ENGINE =
      Engine.start(new EngineConfig(2 << 20, 1 << 20, true, LIMITS.itemBytes()));
  private static final Store STORE = ENGINE.openStore();

  private RespFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    ENGINE.flushNow();
    Random random = new Random(Arrays.hashCode(bytes));
    List<String> whole = decode(bytes, () -> bytes.length, RespFuzzer::run);
    require(whole.equals(decode(bytes, () -> 1, unused -> {})), "byte by byte");
    require(
        whole.equals(decode(bytes, () -> 1 + random.nextInt(40), unused -> {})),
        "in random pieces");
  }

  /** Describes each request, and the end of the connection if it comes to that. */
  static List<String> decode(byte[] bytes, IntSupplier pieceSize, Consumer<RespRequest> consumer) {
    RespDecoder decoder = new RespDecoder(() -> LIMITS);
    Input input = new Input();
    List<String> requests = new ArrayList<>();
    for (int arrived = 0; arrived < bytes.length && decoder.protocolError() == null; ) {
      arrived = Math.min(bytes.length, arrived + pieceSize.getAsInt());
      input.wrap(bytes, input.position(), arrived);
      for (RespRequest request = decoder.next(input);
          request != null;
          request = decoder.next(input)) {
        requests.add(
            request.isRefused()
                ? ((Answer.Complaint) request.command()).message()
                : request.arguments().words().toString());
        consumer.accept(request);
      }
    }
    if (decoder.protocolError() != null) {
      requests.add("closed: " + decoder.protocolError());
    }
    return requests;
  }

  private static void run(RespRequest request) {
    Slice reply = Codecs.run(new RespCodec(Codecs.context(LIMITS)), request, STORE);
    if (reply != null) {
      RespRequest again = new RespDecoder(() -> LIMITS).next(Input.of(request.arguments().raw()));
      require(
          again != null && again.arguments().words().equals(request.arguments().words()),
          "a forwarded request means the same");
      require(
          new ReplyFramer().frame(Input.of(reply), ReplyShape.RESP) == reply.length(),
          "a reply is framed whole");
      require(
          request.command().writes() == request.verb().kind.writes()
              || (mayOnlyRead(request) && request.verb().kind.writes()),
          "COMMAND tells whether a command writes");
    }
  }

  /** A write that its options, or a fault in them, have made a read. */
  private static boolean mayOnlyRead(RespRequest request) {
    return request.errorOnSuccess() != null
        || request.verb() == RespVerb.BOP_GET
        || request.verb() == RespVerb.BITFIELD;
  }

  private static void require(boolean condition, String what) {
    if (!condition) {
      throw new AssertionError("broken: " + what);
    }
  }
}
