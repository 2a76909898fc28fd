package dev.virga.cluster.replication;

import dev.virga.cluster.replication.World.Flaw;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** One process: its items, its copies, and the replies that wait for its feeds. */
final class SimulatedNode implements OwnerRules.Feeds, BackupRules.Shelf {
  private record Reply(List<BooleanSupplier> confirmations, Runnable send) {}

  final String name;
  final SimulatedSession session;
  final BackupRules backup;
  final SimulatedMembership membership;
  final Map<Long, Integer> items = new HashMap<>();
  final Map<Long, Integer> copies = new HashMap<>();
  Ring ring = Ring.EMPTY;
  Arcs served = Arcs.NONE;
  boolean isPaused;
  boolean isDead;

  private final World world;
  private final History history;
  private final List<SimulatedFeed> feeds = new ArrayList<>();
  private final List<Reply> replies = new ArrayList<>();

  SimulatedNode(String name, SimulatedSession session, World world, History history) {
    this.name = name;
    this.session = session;
    this.world = world;
    this.history = history;
    backup = new BackupRules(name, this, world::uniqueName);
    membership = new SimulatedMembership(this, world, history);
  }

  boolean runs() {
    return !isPaused && !isDead;
  }

  void write(long key) {
    int value = history.nextValue();
    world.note(name + " sets " + key + " to " + value);
    items.put(key, value);
    feeds.forEach(feed -> feed.record(key, value));
    List<SimulatedNode> awaited =
        feeds.stream().filter(feed -> feed.counts(key)).map(feed -> feed.target).toList();
    hold(key, history.beginWrite(this, key, value, awaited));
  }

  void read(long key) {
    hold(key, history.beginRead(this, key, items.get(key)));
  }

  void sendReplies() {
    for (Reply reply : List.copyOf(replies)) {
      if (world.flaw == Flaw.ACKNOWLEDGES_EARLY
          || reply.confirmations.stream().allMatch(BooleanSupplier::getAsBoolean)) {
        replies.remove(reply);
        reply.send.run();
      }
    }
  }

  void takeOn(Arcs gained) {
    if (world.flaw == Flaw.SERVES_STALE_COPIES) {
      inherit("", gained);
    }
    served = served.or(gained);
    world.keysIn(gained).forEach(key -> history.tookOver(this, key, items.get(key)));
  }

  /** There is no hand-over, so the items live on only where the taker is in sync. */
  void giveUp(Arcs lost) {
    served = served.without(lost);
    for (SimulatedFeed feed : feeds) {
      if (feed.isBehindIn(lost)) {
        replies.clear();
        feed.breakOff();
      }
      feed.narrow(Arcs.ALL.without(lost));
    }
    items.keySet().removeIf(lost::contains);
  }

  void forfeit() {
    world.note(name + " drops everything");
    ring = Ring.EMPTY;
    served = Arcs.NONE;
    replies.clear();
    all().forEach(SimulatedFeed::close);
    backup.reset();
    items.clear();
  }

  void onClose(SimulatedFeed feed) {
    feeds.remove(feed);
    sendReplies();
  }

  @Override
  public List<SimulatedFeed> all() {
    return List.copyOf(feeds);
  }

  @Override
  public Feed open(String backup, String recordId) {
    SimulatedFeed feed = new SimulatedFeed(this, world.nodes.get(backup), recordId, world);
    feeds.add(feed);
    world.connections.add(feed);
    return feed;
  }

  @Override
  public void drop(Arcs arcs) {
    if (world.flaw != Flaw.SERVES_STALE_COPIES) {
      copies.keySet().removeIf(arcs::contains);
    }
  }

  @Override
  public void inherit(String stream, Arcs arcs) {
    for (long key : world.keysIn(arcs)) {
      if (copies.containsKey(key)) {
        items.put(key, copies.remove(key));
      }
    }
  }

  @Override
  public void forget(String stream) {}

  /** Waits for this key's changes only, which is the least that a real reply waits for. */
  private void hold(long key, Runnable send) {
    replies.add(new Reply(feeds.stream().map(feed -> feed.confirmationOf(key)).toList(), send));
    sendReplies();
  }
}
