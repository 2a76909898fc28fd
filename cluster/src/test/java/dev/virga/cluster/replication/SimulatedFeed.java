package dev.virga.cluster.replication;

import dev.virga.cluster.replication.SimulatedIntake.Carry;
import dev.virga.cluster.replication.SimulatedIntake.Change;
import dev.virga.cluster.replication.SimulatedIntake.Message;
import dev.virga.cluster.ring.Arcs;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.BooleanSupplier;

/** An owner's end of one stream, and the connection, which carries one batch at a time. */
final class SimulatedFeed implements Feed {
  private enum Wire {
    EMPTY,
    BATCH,
    CONFIRMATION
  }

  final SimulatedNode target;

  private final SimulatedNode owner;
  private final String id;
  private final String recordId;
  private final World world;
  private final SimulatedIntake intake;
  private final Queue<Long> keysToFill = new ArrayDeque<>();

  /** By key: the number of the batch with its last counted change. */
  private final Map<Long, Integer> awaitedBatches = new HashMap<>();

  private List<Message> queued = new ArrayList<>();
  private List<Message> sent = List.of();
  private Wire wire = Wire.EMPTY;
  private int batchesSent;
  private int batchesConfirmed;
  private Arcs streamed = Arcs.NONE;
  private Arcs counted = Arcs.NONE;
  private Arcs filled = Arcs.NONE;
  private boolean isBroken;
  private boolean isClosed;

  SimulatedFeed(SimulatedNode owner, SimulatedNode target, String recordId, World world) {
    this.owner = owner;
    this.target = target;
    this.recordId = recordId;
    this.world = world;
    id = world.uniqueName();
    intake = new SimulatedIntake(this, owner.name, target, world);
    world.note(owner.name + " opens stream " + id + " to " + target.name);
  }

  @Override
  public String id() {
    return id;
  }

  @Override
  public String backup() {
    return target.name;
  }

  @Override
  public String recordId() {
    return recordId;
  }

  @Override
  public Arcs streamed() {
    return streamed;
  }

  @Override
  public Arcs filled() {
    return filled;
  }

  @Override
  public boolean isBroken() {
    return isBroken;
  }

  @Override
  public void widen(Arcs more) {
    stream(streamed.or(more));
    keysToFill.addAll(world.keysIn(more));
  }

  @Override
  public void narrow(Arcs kept) {
    stream(streamed.and(kept));
    counted = counted.and(kept);
    filled = filled.and(kept);
  }

  @Override
  public void close() {
    breakOff();
    isClosed = true;
    owner.onClose(this);
  }

  void breakOff() {
    if (!isBroken) {
      world.note("stream " + id + " ends");
    }
    isBroken = true;
  }

  boolean counts(long key) {
    return counted.contains(key);
  }

  void record(long key, int value) {
    if (streamed.contains(key)) {
      queued.add(new Change(key, value));
    }
    if (counts(key)) {
      awaitedBatches.put(key, batchesSent + 1);
    }
  }

  /** Comes true when a reply that shows the key as it is now need wait no longer. */
  BooleanSupplier confirmationOf(long key) {
    int batch = awaitedBatches.getOrDefault(key, 0);
    return () -> isClosed || batchesConfirmed >= batch;
  }

  boolean isBehindIn(Arcs arcs) {
    return awaitedBatches.values().stream().anyMatch(batch -> batch > batchesConfirmed)
        && !counted.and(arcs).isEmpty();
  }

  boolean isBusy() {
    return wire != Wire.EMPTY || !queued.isEmpty() || !filled.equals(streamed) || hasEnded();
  }

  /** Moves a batch, a confirmation or the end of the connection on by one hop, if it can. */
  void advance() {
    if (!world.links(owner.name, target.name)) {
      return;
    }
    if (wire == Wire.BATCH && !target.isDead) {
      deliver();
    } else if (wire == Wire.CONFIRMATION && !isBroken && !owner.isDead) {
      confirm();
    } else if (hasEnded()) {
      hangUp();
    } else if (owner.runs()) {
      send();
    }
  }

  private boolean hasEnded() {
    return isBroken || owner.isDead || target.isDead;
  }

  private void send() {
    Long key = keysToFill.poll();
    if (key == null) {
      counted = streamed;
    } else if (streamed.contains(key) && owner.items.containsKey(key)) {
      queued.add(new Change(key, owner.items.get(key)));
    }
    sent = queued;
    queued = new ArrayList<>();
    batchesSent++;
    wire = Wire.BATCH;
  }

  /** A batch that was under way may arrive after its stream broke, or its owner died. */
  private void deliver() {
    if (target.runs()) {
      wire = Wire.CONFIRMATION;
      if ((hasEnded() && world.oneIn(2)) || !intake.take(sent)) {
        breakOff();
      }
    }
  }

  private void confirm() {
    if (owner.runs()) {
      wire = Wire.EMPTY;
      batchesConfirmed = batchesSent;
      filled = counted;
      owner.sendReplies();
    }
  }

  private void hangUp() {
    if (target.isPaused) {
      return;
    }
    breakOff();
    intake.close();
    world.connections.remove(this);
    if (owner.isDead) {
      target.membership.suspects.add(owner.name);
    }
  }

  private void stream(Arcs arcs) {
    if (!arcs.equals(streamed)) {
      streamed = arcs;
      queued.add(new Carry(arcs));
    }
  }
}
