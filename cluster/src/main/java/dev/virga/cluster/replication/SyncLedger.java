package dev.virga.cluster.replication;

import java.util.List;
import org.apache.zookeeper.KeeperException;

/** The {@link SyncRecord}s in ZooKeeper. A call that throws may have taken effect all the same. */
public interface SyncLedger {
  void create(SyncRecord record) throws KeeperException, InterruptedException;

  void delete(SyncRecord record) throws KeeperException, InterruptedException;

  /**
   * Writes all or none, if each is still at its version and this node is still registered. That
   * takes a quorum even if there is nothing to write.
   */
  void write(List<SyncRecord> records) throws KeeperException, InterruptedException;
}
