package dev.virga.router.execute;

import dev.virga.protocol.codec.Fallback;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backend;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.QuietForward;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.transport.link.NodeLink;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.RequestCounts;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends one client's meta or binary requests to their nodes, but only to one that has said that it
 * knows them. An older one would take their values for commands.
 */
final class MemcachedRoute {
  private final ReplyQueue queue;
  private final ClientConnection connection;
  private final RequestCounts.OfProtocol counts;
  private final ReplyShape shape;

  /** The node whose answer the present request has waited for, and whether it has come. */
  private @Nullable Backend awaited;

  private boolean hasWaited;

  MemcachedRoute(
      ReplyQueue queue,
      ClientConnection connection,
      RequestCounts.OfProtocol counts,
      ReplyShape shape) {
    this.queue = queue;
    this.connection = connection;
    this.counts = counts;
    this.shape = shape;
  }

  /** Tells whether it is done with the request, which is a {@link KeyCommand}. */
  boolean send(Request request, Consumer<Output> writer, long bytes, Fallback fallback) {
    Backend node =
        queue.backends.nodeFor(((KeyCommand) request.command()).key(), request.command().writes());
    NodeLink.Knowledge knowledge = node.link.knowledge();
    if (knowledge == NodeLink.Knowledge.UNTOLD && waitsFor(node)) {
      return false;
    }
    awaited = null;
    var verb = request.verb();
    Runnable onError = () -> counts.countError(verb);
    if (knowledge == NodeLink.Knowledge.MEMCACHED) {
      new QuietForward(queue, node, shape, writer, bytes, fallback, onError).start();
    } else {
      String why =
          knowledge == NodeLink.Knowledge.UNTOLD
              ? " is unreachable"
              : " must be upgraded to serve this protocol";
      fail(fallback, "node " + node.name + why, onError);
    }
    return true;
  }

  /** For a request that was refused while it waited. */
  void forget() {
    awaited = null;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It cannot fail.
  private boolean waitsFor(Backend node) {
    if (!node.equals(awaited)) {
      awaited = node;
      hasWaited = false;
      node.link
          .drained()
          .thenRun(
              () -> {
                hasWaited |= node.equals(awaited);
                connection.resumeSoon();
              });
    }
    return !hasWaited;
  }

  private void fail(Fallback fallback, String reason, Runnable onError) {
    if (fallback.isMiss()) {
      queue.backends.counts.degradedReplies++;
    } else {
      onError.run();
    }
    new LocalReply(queue, null, out -> fallback.write(out, reason)).start();
  }
}
