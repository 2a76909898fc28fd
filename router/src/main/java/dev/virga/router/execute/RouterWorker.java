package dev.virga.router.execute;

import dev.virga.engine.api.SizeLimits;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.binary.BinaryCodec;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.resp.RespCodec;
import dev.virga.protocol.text.TextCodec;
import dev.virga.router.backend.Backends;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.status.ClusterStats;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Pipeline;
import dev.virga.transport.serve.RequestCounts;
import dev.virga.transport.serve.Worker;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gives each client of one event loop its dispatcher. */
public final class RouterWorker implements Worker {
  /** What the loops have in common. */
  public record Shared(
      BooleanSupplier leaseIsValid,
      Supplier<SizeLimits> limits,
      ClusterStats stats,
      Farewell farewell,
      boolean splitsTransactions,
      @Nullable DoubleConsumer fanOutWidths) {}

  private final Shared shared;
  private final Backends backends;

  public RouterWorker(Shared shared, Backends backends) {
    this.shared = shared;
    this.backends = backends;
  }

  @Override
  public SizeLimits limits() {
    return shared.limits().get();
  }

  @Override
  public String info() {
    return shared.stats().redisInfo();
  }

  @Override
  public RequestCounts requests() {
    return backends.requests;
  }

  @Override
  public void welcome(ClientConnection connection) {
    shared.farewell().watch(connection);
  }

  @Override
  public Pipeline<?> pipelineFor(
      Protocol protocol, CodecContext context, ClientConnection connection) {
    ReplyQueue queue = new ReplyQueue(backends, connection, shared.fanOutWidths());
    return switch (protocol) {
      case TEXT -> {
        TextCodec codec = new TextCodec(context);
        yield new Pipeline<>(
            codec,
            new TextDispatcher(codec, queue, connection, shared.leaseIsValid(), shared.stats()));
      }
      case BINARY -> {
        BinaryCodec codec = new BinaryCodec(context);
        yield new Pipeline<>(
            codec,
            new BinaryDispatcher(codec, queue, connection, shared.leaseIsValid(), shared.stats()));
      }
      case RESP -> {
        RespCodec codec = new RespCodec(context);
        yield new Pipeline<>(
            codec,
            new RespDispatcher(
                codec, queue, connection, shared.leaseIsValid(), shared.splitsTransactions()));
      }
    };
  }
}
