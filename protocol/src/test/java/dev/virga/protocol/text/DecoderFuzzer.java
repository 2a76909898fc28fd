package dev.virga.protocol.text;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.Store;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.Codecs;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyFramer;
import dev.virga.protocol.text.reply.SmgetText;
import dev.virga.protocol.text.request.FanOutRequests;
import dev.virga.protocol.text.request.RequestDecoder;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntSupplier;

/**
 * What must hold for any bytes at all: the decoder does not throw, gives the same requests however
 * the bytes are split, and accepts again what a router would forward. Every command that it accepts
 * runs on a real engine, and has a reply that a router can frame. {@code .ci/fuzz} runs this under
 * Jazzer.
 */
public final class DecoderFuzzer {
  private static final SizeLimits LIMITS = new SizeLimits(20 << 10, 1024, 50_000);
  private static final Engine ENGINE =
      Engine.start(new EngineConfig(2 << 20, 1 << 20, true, LIMITS.itemBytes()));
  private static final Store STORE = ENGINE.openStore();

  private DecoderFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    ENGINE.flushNow();
    Random random = new Random(Arrays.hashCode(bytes));
    List<String> whole = decode(bytes, () -> bytes.length, DecoderFuzzer::run);
    require(whole.equals(decode(bytes, () -> 1, unused -> {})), "byte by byte");
    require(
        whole.equals(decode(bytes, () -> 1 + random.nextInt(40), unused -> {})),
        "in random pieces");
  }

  /** Describes each request, and the end of the connection if it comes to that. */
  static List<String> decode(byte[] bytes, IntSupplier pieceSize, Consumer<TextRequest> consumer) {
    RequestDecoder decoder = new RequestDecoder(() -> LIMITS);
    Input input = new Input();
    List<String> requests = new ArrayList<>();
    for (int arrived = 0; arrived < bytes.length && !decoder.hasGivenUp(); ) {
      arrived = Math.min(bytes.length, arrived + pieceSize.getAsInt());
      input.wrap(bytes, input.position(), arrived);
      for (TextRequest request = decoder.next(input);
          request != null;
          request = decoder.next(input)) {
        requests.add(request.mode() + " " + request.command());
        consumer.accept(request);
      }
    }
    if (decoder.hasGivenUp()) {
      requests.add("closed " + decoder.lastWords());
    }
    return requests;
  }

  private static void run(TextRequest request) {
    if (request.command() instanceof KeyCommand command) {
      Output forwarded = new Output();
      request.forwardTo(forwarded);
      checkDecodesAlike(forwarded, command);
      TextRequest answered = new RequestDecoder(() -> LIMITS).next(Input.of(forwarded.written()));
      checkFrames(
          Codecs.run(new TextCodec(Codecs.linkContext(LIMITS)), answered, STORE), request.verb());
    } else if (request.command() instanceof BatchCommand.Smget smget) {
      Output forwarded = new Output();
      BTreeQuery query = smget.query();
      FanOutRequests.smget(
          forwarded,
          query,
          smget.mode(),
          query.offset() + query.count(),
          KeyShare.spaced(smget.keys()));
      checkDecodesAlike(
          forwarded,
          new BatchCommand.Smget(
              smget.keys(),
              new BTreeQuery(query.range(), query.filter(), 0, query.offset() + query.count()),
              smget.mode(),
              null));
      SmgetResult result = STORE.btrees().smget(smget.keys(), query, smget.mode(), bytes -> true);
      if (!result.isFailure()) {
        Output reply = new Output();
        SmgetText.write(reply, result, smget.mode());
        checkFrames(reply.written(), request.verb());
        require(
            SmgetText.read(reply.written(), smget.mode()).elements().equals(result.elements()),
            "an smget reply reads back");
      }
    }
  }

  private static void checkDecodesAlike(Output forwarded, Command command) {
    Input input = Input.of(forwarded.written());
    TextRequest again = new RequestDecoder(() -> LIMITS).next(input);
    require(
        again != null && input.remaining() == 0 && again.command().equals(command),
        "a forwarded request means the same");
    require(!again.mode().continuesPipe(), "a forwarded request is answered");
  }

  private static void checkFrames(Slice reply, Verb verb) {
    require(
        new ReplyFramer().frame(Input.of(reply), verb.replyShape()) == reply.length(),
        "a reply is framed whole");
  }

  private static void require(boolean condition, String what) {
    if (!condition) {
      throw new AssertionError("broken: " + what);
    }
  }
}
