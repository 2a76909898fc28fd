package dev.virga.cluster.replication;

import dev.virga.cluster.replication.SimulatedZooKeeper.Snapshot;
import java.util.List;
import org.apache.zookeeper.KeeperException;

/** A process's line to ZooKeeper. Calls take time, and one that fails may have taken effect. */
final class SimulatedSession implements SyncLedger {
  interface Transaction {
    void commit() throws KeeperException;
  }

  final SimulatedZooKeeper zooKeeper;
  boolean isCutOff;
  boolean losesNextReply;

  private final String name;
  private final World world;
  private final Runnable meanwhile;
  private long id;
  private boolean hasExpired;

  /** {@code meanwhile} is what other threads do while a call is under way. */
  SimulatedSession(String name, World world, SimulatedZooKeeper zooKeeper, Runnable meanwhile) {
    this.name = name;
    this.world = world;
    this.zooKeeper = zooKeeper;
    this.meanwhile = meanwhile;
    id = Long.parseLong(world.uniqueName());
  }

  long id() {
    return id;
  }

  boolean isRegistered() {
    return zooKeeper.isRegistered(name, id);
  }

  void expire() {
    hasExpired = true;
    zooKeeper.expire(name, id);
  }

  Snapshot read() {
    if (hasExpired) {
      hasExpired = false;
      id = Long.parseLong(world.uniqueName());
    }
    return zooKeeper.snapshot();
  }

  void call(String what, Transaction transaction) throws KeeperException {
    if (isCutOff) {
      throw new KeeperException.ConnectionLossException();
    }
    if (hasExpired) {
      throw new KeeperException.SessionExpiredException();
    }
    meanwhile.run();
    transaction.commit();
    world.note(name + " " + what + (losesNextReply ? ", and hears no reply" : ""));
    meanwhile.run();
    if (losesNextReply) {
      losesNextReply = false;
      throw new KeeperException.ConnectionLossException();
    }
  }

  @Override
  public void create(SyncRecord record) throws KeeperException {
    call("creates " + record.id(), () -> zooKeeper.create(record, id));
  }

  @Override
  public void delete(SyncRecord record) throws KeeperException {
    call("deletes " + record.id(), () -> zooKeeper.delete(record));
  }

  @Override
  public void write(List<SyncRecord> records) throws KeeperException {
    call(
        "writes the records of " + records.stream().map(SyncRecord::holder).toList(),
        () -> zooKeeper.write(name, records));
  }
}
