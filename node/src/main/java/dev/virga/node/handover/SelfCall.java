package dev.virga.node.handover;

import dev.virga.cluster.membership.Offer;
import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ElementLines;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Security;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs, before a node joins, the code that its first requests would otherwise wait for. Loading and
 * linking that takes a new JVM a good part of a router's timeout.
 */
public final class SelfCall {
  private static final Logger log = LoggerFactory.getLogger(SelfCall.class);

  private static final Duration TIMEOUT = Duration.ofSeconds(2);
  private static final Slice KEY = Slice.of("rehearsal:key");

  private static final AtomicBoolean HAS_RUN = new AtomicBoolean();

  private SelfCall() {}

  /** The address is the node's own. None of its items or figures of commands change. */
  public static void runOnce(String address, Security security) {
    if (HAS_RUN.getAndSet(true)) {
      return;
    }
    moveAnItem();
    try (NodeSocket self = new NodeSocket(address, TIMEOUT, security)) {
      self.ask("cluster link rehearsal 1", ReplyShape.LINE);
      FlushOrders.ask(self, "");
      HandOverReceiver.send(self, "rehearsal", Pull.Request.ofStream(0));
      self.receive(ReplyShape.VALUES);
    } catch (IOException e) {
      log.debug("This node could not reach itself at {}: {}", address, e.toString());
    }
  }

  private static void moveAnItem() {
    try (Engine scratch = Engine.start(EngineConfig.ofMegabytes(1))) {
      Store store = scratch.openStore();
      store.values().store(Values.Mode.SET, KEY, 0, Expiry.NEVER, KEY, 0);
      HandOverSender giver =
          new HandOverSender(
              new Offer("", "", "", Arcs.ALL, false),
              scratch,
              1,
              new HandOverProgress(),
              key -> Expiry.NEVER);
      Output reply = new Output();
      giver.pull(Pull.Request.decode(Pull.Request.ofStream(1 << 10).encode()), reply);
      List<Slice> keyAndPart =
          Pull.Batch.decode(ElementLines.of(reply.written(), ReplyShape.VALUES).get(0))
              .keysAndParts();
      store.transfers().put(keyAndPart.get(0), keyAndPart.get(1), Expiry.NEVER);
      store.items().attributes(KEY);
    }
  }
}
