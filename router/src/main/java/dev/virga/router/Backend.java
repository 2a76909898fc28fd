package dev.virga.router;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.ReplyShape;
import dev.virga.transport.link.Call;
import dev.virga.transport.link.NodeLink;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node, as one event loop reaches it. */
final class Backend {
  private static final Logger log = LoggerFactory.getLogger(Backend.class);

  final String name;
  final NodeLink link;

  Backend(RouterWorker worker, String name, InetSocketAddress address) {
    this.name = name;
    link =
        new NodeLink(
            worker.loop,
            address,
            worker.router.config.nodeTimeout(),
            worker.router.config.listen().security(),
            down -> {
              if (down) {
                log.warn("Node {} is down; its requests fail at once until it answers again", name);
              } else {
                log.info("Node {} answers again", name);
              }
            });
    link.reprieveBy(worker.router.membership::reprieveNanos);
  }

  /** Asks for statistics on the router's own behalf. The reply is empty if there is none. */
  CompletableFuture<Slice> ask(String line) {
    CompletableFuture<Slice> answer = new CompletableFuture<>();
    Call call =
        new Call(ReplyShape.LINES) {
          @Override
          protected void replied(Slice reply) {
            answer.complete(reply.copy());
          }

          @Override
          protected void failed(Failure failure) {
            answer.complete(Slice.EMPTY);
          }
        };
    link.send(call).line(line);
    return answer;
  }
}
