package dev.virga.bench;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.resp.RespDecoder;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.RequestDecoder;
import dev.virga.protocol.text.request.TextRequest;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** One whole request, from bytes to a command. */
@State(Scope.Thread)
public class DecoderBenchmark {
  private static final SizeLimits LIMITS = new SizeLimits(1 << 20, 16 << 10, 50_000);
  private static final Slice GET = Replies.line("get user:1234567");
  private static final Slice SET = Replies.line("set user:1234567 0 3600 10\r\n0123456789");
  private static final Slice INSERT =
      Replies.line("bop insert feed:1234 1700000000000 0x01 10 create 0 0 500\r\n0123456789");
  private static final Slice REDIS_GET = Replies.line("*2\r\n$3\r\nGET\r\n$12\r\nuser:1234567");

  private final RequestDecoder text = new RequestDecoder(() -> LIMITS);
  private final RespDecoder resp = new RespDecoder(() -> LIMITS);

  @Benchmark
  public TextRequest get() {
    return text.next(Input.of(GET));
  }

  @Benchmark
  public TextRequest set() {
    return text.next(Input.of(SET));
  }

  @Benchmark
  public TextRequest bopInsert() {
    return text.next(Input.of(INSERT));
  }

  @Benchmark
  public RespRequest redisGet() {
    return resp.next(Input.of(REDIS_GET));
  }
}
