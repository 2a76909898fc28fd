package dev.virga.router.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.binary.BinaryCodec;
import dev.virga.protocol.binary.BinaryRequest;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.status.ClusterStats;
import dev.virga.transport.serve.ClientConnection;
import java.util.function.BooleanSupplier;

/** Dispatches memcached's binary protocol. */
final class BinaryDispatcher extends Dispatcher<BinaryRequest> {
  private final BinaryCodec codec;
  private final ClusterStats stats;
  private final MemcachedRoute toNode;

  BinaryDispatcher(
      BinaryCodec codec,
      ReplyQueue queue,
      ClientConnection connection,
      BooleanSupplier leaseIsValid,
      ClusterStats stats) {
    super(queue, connection, leaseIsValid);
    this.codec = codec;
    this.stats = stats;
    toNode =
        new MemcachedRoute(
            queue, connection, backends.requests.of(Protocol.BINARY), ReplyShape.BINARY);
  }

  @Override
  boolean route(BinaryRequest request) {
    if (request.command() instanceof KeyCommand keyed) {
      Payload message = request.message();
      return toNode.send(
          request, out -> out.put(message), message.length(), request.fallback(keyed.key()));
    }
    BinaryRequest kept = request.detached();
    TextRequest asText = request.asText();
    if (asText != null) {
      ClusterCommands.exchangeFor(
              asText, queue, stats, reply -> codec.resultsOf(kept, connection.out()).endWith(reply))
          .start();
    } else {
      new LocalReply(
              queue,
              ((Command.Local) request.command()).staleKey(),
              out -> codec.resultsOf(kept, out).end(Outcome.OK))
          .start();
    }
    return true;
  }

  @Override
  void refuse(BinaryRequest request, String reason) {
    toNode.forget();
    BinaryRequest kept = request.detached();
    new LocalReply(queue, null, out -> codec.resultsOf(kept, out).refuse(reason)).start();
  }
}
