package dev.virga.node.execute;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Store;
import dev.virga.node.admin.AdminCommands;
import dev.virga.node.diagnostics.Diagnostics;
import dev.virga.node.role.ClusterRole;
import dev.virga.node.stats.NodeCounts;
import dev.virga.node.stats.RedisInfo;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Request;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Pipeline;
import dev.virga.transport.serve.RequestCounts;
import dev.virga.transport.serve.Worker;
import org.jspecify.annotations.Nullable;

/** Gives each client of one event loop its executor. */
public final class NodeWorker implements Worker {
  /** What the loops have in common, and requests may use. */
  public record Shared(
      Keyspace keyspace,
      @Nullable ClusterRole role,
      Links links,
      AdminCommands admin,
      RedisInfo redisInfo) {}

  private final Shared shared;
  private final Store store;
  private final RequestCounts requests;
  private final Recorder recorder;
  private final Positions positions = new Positions();

  public NodeWorker(Shared shared, NodeCounts.OfLoop counted, Diagnostics diagnostics) {
    this.shared = shared;
    store = shared.keyspace().openStore();
    requests = counted.requests();
    recorder = new Recorder(counted, diagnostics);
  }

  @Override
  public SizeLimits limits() {
    return shared.keyspace().limits();
  }

  @Override
  public String info() {
    return shared.redisInfo().text();
  }

  @Override
  public RequestCounts requests() {
    return requests;
  }

  @Override
  public Pipeline<?> pipelineFor(
      Protocol protocol, CodecContext context, ClientConnection connection) {
    return pipelineOf(protocol.newCodec(context), connection);
  }

  private <R extends Request> Pipeline<R> pipelineOf(Codec<R> codec, ClientConnection connection) {
    Admission admission =
        new Admission(shared.role(), positions, store, connection, codec.keyHints());
    TextCommands textCommands =
        new TextCommands(
            shared.admin(),
            shared.role(),
            shared.links(),
            admission,
            new KeyDump(shared.keyspace(), store, connection),
            connection);
    return new Pipeline<>(
        codec,
        new NodeExecutor<>(
            codec, connection, store, shared.keyspace(), admission, textCommands, recorder));
  }
}
