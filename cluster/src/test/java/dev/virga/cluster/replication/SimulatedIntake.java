package dev.virga.cluster.replication;

import dev.virga.cluster.ring.Arcs;
import java.util.List;

/** A backup's end of one stream. It asks the rules as {@code Intake} does. */
final class SimulatedIntake {
  sealed interface Message {}

  record Carry(Arcs arcs) implements Message {}

  record Change(long key, int value) implements Message {}

  private final Feed feed;
  private final String owner;
  private final SimulatedNode node;
  private final World world;
  private Arcs announced = Arcs.NONE;
  private boolean hasOpened;

  SimulatedIntake(Feed feed, String owner, SimulatedNode node, World world) {
    this.feed = feed;
    this.owner = owner;
    this.node = node;
    this.world = world;
  }

  /** Tells whether it confirms the batch. */
  boolean take(List<Message> batch) {
    hasOpened = hasOpened || node.backup.open(feed.id(), owner, feed.recordId(), world.now());
    Arcs live = node.backup.liveArcsOf(feed.id());
    if (live == null || touches(batch, announced.without(live))) {
      return false;
    }
    for (Message message : batch) {
      if (message instanceof Change change) {
        node.copies.put(change.key, change.value);
      } else if (message instanceof Carry carry) {
        announced = carry.arcs;
        world.note(node.name + " is told that stream " + feed.id() + " carries " + announced);
        if (!node.backup.carry(feed.id(), announced, node.ring, world.now())) {
          return false;
        }
      }
    }
    return true;
  }

  void close() {
    node.backup.close(feed.id(), world.now());
  }

  private static boolean touches(List<Message> batch, Arcs lost) {
    for (Message message : batch) {
      if (message instanceof Carry carry) {
        return !carry.arcs.and(lost).isEmpty();
      }
      if (message instanceof Change change && lost.contains(change.key)) {
        return true;
      }
    }
    return false;
  }
}
