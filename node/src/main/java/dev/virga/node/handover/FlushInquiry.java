package dev.virga.node.handover;

import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.store.Clock;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Security;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the delayed flushes for arcs that nobody hands over, as after a crash or a cold start. It
 * cannot tell whether a peer's flush was meant for the whole cluster, and takes it to be: a miss is
 * allowed, and an old value is not.
 */
final class FlushInquiry {
  private static final Logger log = LoggerFactory.getLogger(FlushInquiry.class);

  private static final int MAX_PEERS = 8;
  private static final Duration TIMEOUT = Duration.ofSeconds(2);

  private final Flushes flushes;
  private final Security security;
  private final AtomicInteger unanswered = new AtomicInteger();

  FlushInquiry(Flushes flushes, Security security) {
    this.flushes = flushes;
    this.security = security;
  }

  boolean isUnderWay() {
    return unanswered.get() > 0;
  }

  /** Asks in the background, and all at once, since some may be dead. */
  void start(List<String> peers, Arcs arcs) {
    long sinceMillis = Clock.SYSTEM.monotonicMillis();
    for (String peer : peers.subList(0, Math.min(peers.size(), MAX_PEERS))) {
      unanswered.incrementAndGet();
      Thread thread = new Thread(() -> ask(peer, arcs, sinceMillis), "virga-handover");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private void ask(String peer, Arcs arcs, long sinceMillis) {
    try (NodeSocket socket = new NodeSocket(peer, TIMEOUT, security)) {
      flushes.inherit(FlushOrders.ask(socket, ""), arcs, sinceMillis);
    } catch (IOException | RuntimeException e) {
      log.warn("Could not ask {} for its delayed flushes: {}", peer, e.toString());
    } finally {
      unanswered.decrementAndGet();
    }
  }
}
