package dev.virga.node.handover;

import static java.util.function.Predicate.not;

import dev.virga.cluster.membership.MembershipListener;
import dev.virga.cluster.membership.Offer;
import dev.virga.cluster.membership.Ownership;
import dev.virga.cluster.membership.Replicator;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.store.Clock;
import dev.virga.engine.store.Engine;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.transport.security.Security;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProcessStats;
import java.nio.BufferUnderflowException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a node does to its items when the ring changes: it offers those of the arcs that it loses to
 * their next owners, drops the rest, and pulls those of the arcs that it gains.
 *
 * <p>Its lock orders each incoming item against further changes of the ring.
 */
public final class HandOver implements MembershipListener {
  private static final Logger log = LoggerFactory.getLogger(HandOver.class);

  private static final Slice WITHDRAWN = Replies.line("SERVER_ERROR the offer has been withdrawn");

  /** Breaks the promise on purpose, so that the chaos test can show that it would notice. */
  private static final boolean KEEPS_LOST_KEYS = Boolean.getBoolean("virga.unsafe.keepLostKeys");

  public final HandOverProgress progress = new HandOverProgress();
  public final Flushes flushes;

  private final String name;
  private final Engine engine;
  private final Listener listener;
  private final Security security;
  private final Map<String, HandOverSender> outgoing = new ConcurrentHashMap<>();
  private final List<HandOverReceiver> incoming = new CopyOnWriteArrayList<>();
  private final FlushInquiry inquiry;
  private volatile Ownership ownership = Ownership.none(false);
  private @Nullable Backups backups;
  private volatile boolean prepared;
  private volatile long bytesPerSecond;
  private volatile Runnable onEnd = () -> {};

  /** Those who did not take all that they were last offered. */
  private final Set<String> failedReceivers = ConcurrentHashMap.newKeySet();

  /** When a flush ran by a ring that may have been old. Null once the ring has been read since. */
  private final AtomicReference<@Nullable Long> unsureAtNanos = new AtomicReference<>();

  /** Whether it has yet to serve all its arcs since it entered the ring. */
  private boolean isNewcomer = true;

  public HandOver(
      String name, Engine engine, Listener listener, Security security, long megabytesPerSecond) {
    this.engine = engine;
    this.listener = listener;
    this.security = security;
    this.name = name;
    flushes = new Flushes(engine, Clock.SYSTEM, () -> ownership, this::expectsItems);
    inquiry = new FlushInquiry(flushes, security);
    setMegabytesPerSecond(megabytesPerSecond);
  }

  /** Names what to call each time that a transfer ends. */
  public void onEnd(Runnable action) {
    onEnd = action;
  }

  /** To be called before the node joins. */
  public void keepInformed(Backups backups) {
    this.backups = backups;
    flushes.keepInformed(backups);
  }

  /** The latest, which requests are about to be judged by. */
  public Ownership ownership() {
    return ownership;
  }

  /** The pace of each incoming stream; 0 for as fast as can be. */
  long bytesPerSecond() {
    return flushes.isCrowded() ? 0 : bytesPerSecond / Math.max(1, incoming.size());
  }

  public long megabytesPerSecond() {
    return bytesPerSecond >> 20;
  }

  public void setMegabytesPerSecond(long rate) {
    bytesPerSecond = rate << 20;
  }

  /** Must not be called under this object's lock, which an event loop may be waiting for. */
  void awaitAdmittedRequests() {
    listener.awaitBatches();
  }

  public boolean isReceiving() {
    return !incoming.isEmpty();
  }

  /** An estimate; 0 only when nothing is on its way in or out. */
  public long itemsLeft() {
    return outgoing.values().stream().mapToLong(HandOverSender::itemsLeft).sum()
        + incoming.stream().mapToLong(HandOverReceiver::itemsLeft).sum();
  }

  public @Nullable HandOverReceiver sourceOf(long position) {
    for (HandOverReceiver source : incoming) {
      if (source.covers(position)) {
        return source;
      }
    }
    return null;
  }

  /** Answers {@code cluster pull}, on the event loop: a client of the receiver may be waiting. */
  public void answer(TextCommand.Pull pull, ClientConnection connection) {
    HandOverSender items = outgoing.get(pull.offer());
    if (items != null && items.meetReceiver()) {
      connection.whenClosed(() -> close(items, false)); // A receiver never connects twice.
    }
    answer(pull, connection.out());
  }

  public void answer(TextCommand.Pull pull, Output out) {
    HandOverSender items = outgoing.get(pull.offer());
    if (items == null) {
      out.put(WITHDRAWN);
      return;
    }
    Pull.Request request;
    try {
      request = Pull.Request.decode(pull.request());
    } catch (IllegalArgumentException | IndexOutOfBoundsException | BufferUnderflowException e) {
      out.line("CLIENT_ERROR not a request in format " + Transfers.FORMAT);
      return;
    }
    if (items.pull(request, out) == Pull.State.DONE) {
      close(items, true);
    }
  }

  /** Answers {@code cluster flushes}. */
  public Slice answerAboutFlushes(List<String> arguments) {
    if (arguments.isEmpty()) {
      return FlushOrders.toReply(flushes.ofWholeNode(), Clock.SYSTEM.unixMillis());
    }
    HandOverSender items = outgoing.get(arguments.get(0));
    if (items == null) {
      return WITHDRAWN;
    }
    Slice reply =
        FlushOrders.toReply(flushes.pendingFor(items.offer.arcs()), Clock.SYSTEM.unixMillis());
    items.noteThatReceiverKnowsFlushes();
    forgetFlushesIfPassedOn();
    return reply;
  }

  /** For arcs whose last owner cannot say which flushes are pending. */
  void inquireAboutFlushes(Arcs arcs) {
    if (!arcs.isEmpty()) {
      inquiry.start(ownership.ring().members().stream().filter(not(name::equals)).toList(), arcs);
    }
  }

  /**
   * Has flushes noted until the ring has been read again: it may have given this node more arcs.
   */
  public void suspectUnseenChange() {
    unsureAtNanos.set(System.nanoTime());
  }

  public void notePrepared() {
    prepared = true;
  }

  public synchronized void stopReceiving() {
    incoming.forEach(source -> source.restrictTo(Arcs.NONE));
  }

  void ended(HandOverReceiver source, boolean complete) {
    progress.failures.add(complete ? 0 : 1);
    incoming.remove(source);
    flushes.forgetNotesUnlessExpecting();
    onEnd.run();
  }

  @Override
  public Fields facts() {
    SizeLimits limits = engine.sizeLimits();
    return (backups == null ? Fields.NONE : backups.facts())
        .with(ClusterState.VERSION, ProcessStats.VERSION)
        .with(ClusterState.ITEM_BYTES, limits.itemBytes())
        .with(ClusterState.ELEMENT_BYTES, limits.elementBytes())
        .with(ClusterState.MAP_FIELDS, limits.mapFields());
  }

  @Override
  public long memoryBytes() {
    return engine.limits().memoryBytes();
  }

  @Override
  public boolean isPrepared() {
    return prepared;
  }

  @Override
  public void expect(Ownership next) {
    ownership = next;
    unsureAtNanos.updateAndGet(at -> at != null && next.readAtNanos() - at < 0 ? at : null);
    isNewcomer |= next.assigned().isEmpty();
    flushes.runDue(); // So that an idle node frees the memory too.
    flushes.forgetNotesUnlessExpecting();
  }

  @Override
  public void giveUp(Arcs served, Arcs kept, List<Offer> offers, boolean shardKeys) {
    listener.awaitBatches();
    if (backups != null) {
      backups.giveUp(served.without(kept));
    }
    synchronized (this) {
      beginIfIdle();
      failedReceivers.clear();
      incoming.forEach(source -> source.restrictTo(kept));
      double itemsPerShare = engine.stats().items() / served.share();
      offers.forEach(
          offer ->
              outgoing.put(
                  offer.id(),
                  new HandOverSender(
                      offer,
                      engine,
                      (long) (itemsPerShare * offer.arcs().share()),
                      progress,
                      key -> flushes.deadlineOf(key, offer.arcs()))));
      Arcs offered = hideOffered();
      if (!KEEPS_LOST_KEYS && !served.without(kept).without(offered).isEmpty()) {
        engine.retainOnly(RingKeys.within(kept.or(offered), shardKeys));
      }
    }
  }

  @Override
  public Arcs inSyncAt(String backup) {
    return backups == null ? Arcs.NONE : backups.inSyncAt(backup);
  }

  @Override
  public @Nullable Replicator replicator() {
    return backups;
  }

  @Override
  public void dropAll() {
    listener.awaitBatches();
    if (backups != null) {
      backups.dropAll(ownership.served().isEmpty());
    }
    synchronized (this) {
      stopReceiving();
      if (!KEEPS_LOST_KEYS) {
        engine.flushNow();
      }
      progress.failures.add(outgoing.size());
      outgoing.clear();
      hideOffered();
    }
  }

  @Override
  public synchronized void takeOn(Arcs gained, List<Offer> accepted) {
    if (backups != null) {
      backups.takeOn();
    }
    outgoing.values().stream()
        .filter(items -> !items.offer.arcs().and(gained).isEmpty())
        .forEach(items -> close(items, false));
    for (Offer offer : accepted) {
      beginIfIdle();
      HandOverReceiver source =
          new HandOverReceiver(offer, offer.arcs().and(gained), this, engine.openStore(), security);
      incoming.add(source);
      source.start();
    }
    if (isNewcomer) {
      inquireAboutFlushes(accepted.stream().map(Offer::arcs).reduce(gained, Arcs::without));
    }
  }

  @Override
  public boolean isOffering(String offer) {
    return outgoing.containsKey(offer);
  }

  @Override
  public Set<String> failedReceivers() {
    return Set.copyOf(failedReceivers);
  }

  @Override
  public boolean isIdle() {
    outgoing.values().stream()
        .filter(
            items -> items.isForsaken() || !ownership.ring().members().contains(items.offer.to()))
        .forEach(items -> close(items, false));
    return outgoing.isEmpty() && incoming.isEmpty();
  }

  @Override
  public void settled() {
    isNewcomer = ownership.served().isEmpty();
  }

  private boolean expectsItems() {
    // In the order in which each gives way to the next.
    return unsureAtNanos.get() != null
        || ownership.awaitsArcs()
        || isReceiving()
        || inquiry.isUnderWay();
  }

  private void forgetFlushesIfPassedOn() {
    if (ownership.assigned().isEmpty()
        && outgoing.values().stream().allMatch(HandOverSender::receiverKnowsFlushes)) {
      flushes.forgetOrders();
    }
  }

  private void beginIfIdle() {
    if (outgoing.isEmpty() && incoming.isEmpty()) {
      progress.begin();
    }
  }

  private synchronized void close(HandOverSender items, boolean complete) {
    Offer offer = items.offer;
    if (outgoing.containsKey(offer.id())) {
      if (!complete) {
        log.warn("Node {} has not taken all its items, so the rest are dropped", offer.to());
        progress.failures.increment();
        failedReceivers.add(offer.to());
        engine.retainOnly(RingKeys.within(offer.arcs(), offer.shardKeys()).negate());
      }
      outgoing.remove(offer.id());
      forgetFlushesIfPassedOn();
      hideOffered();
      onEnd.run();
    }
  }

  private Arcs hideOffered() {
    List<Offer> offers = outgoing.values().stream().map(items -> items.offer).toList();
    Arcs offered = offers.stream().map(Offer::arcs).reduce(Arcs.NONE, Arcs::or);
    engine.hide(offers.isEmpty() ? null : RingKeys.within(offered, offers.get(0).shardKeys()));
    return offered;
  }
}
