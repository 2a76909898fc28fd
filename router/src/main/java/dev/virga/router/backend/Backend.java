package dev.virga.router.backend;

import dev.virga.engine.api.Dialect;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.LinkGreeting;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.link.Call;
import dev.virga.transport.link.NodeLink;
import dev.virga.transport.security.Security;
import dev.virga.transport.socket.Loop;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node, as one event loop reaches it. */
public final class Backend {
  /**
   * What all links have in common.
   *
   * @param reprieveNanos how much longer a request may take just now, while the ring changes
   */
  public record Settings(
      Duration timeout,
      Security security,
      Dialect dialect,
      LongSupplier reprieveNanos,
      BooleanSupplier hasReplicas) {}

  private static final Logger log = LoggerFactory.getLogger(Backend.class);

  public final String name;
  public final NodeLink link;

  private final Supplier<Backend> newStandIn;
  private @Nullable Backend standIn;

  Backend(Loop loop, Settings settings, String name, InetSocketAddress address) {
    this(loop, settings, name, address, "");
  }

  private Backend(
      Loop loop, Settings settings, String name, InetSocketAddress address, String mark) {
    this.name = name;
    newStandIn = () -> new Backend(loop, settings, name, address, LinkGreeting.STAND_IN_MARK);
    link =
        new NodeLink(
            loop,
            address,
            settings.timeout(),
            settings.security(),
            (settings.dialect() == Dialect.ARCUS ? LinkGreeting.STRICT_MARK : "") + mark,
            down -> {
              if (down) {
                log.warn("Node {} is down; its requests fail at once until it answers again", name);
              } else {
                log.info("Node {} answers again", name);
              }
            });
    link.reprieveBy(settings.reprieveNanos());
  }

  /**
   * The same node as a backup. Those reads wait for ZooKeeper, so they have a link of their own.
   */
  Backend standIn() {
    standIn = standIn == null ? newStandIn.get() : standIn;
    return standIn;
  }

  void close() {
    link.close();
    if (standIn != null) {
      standIn.close();
    }
  }

  /** Asks for statistics on the router's own behalf. The reply is empty if there is none. */
  public CompletableFuture<Slice> ask(String line) {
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
