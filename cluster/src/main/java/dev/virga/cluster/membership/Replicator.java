package dev.virga.cluster.membership;

import dev.virga.cluster.replication.BackupRules;
import dev.virga.cluster.replication.OwnerRules;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.replication.SyncRecord;
import java.util.Set;

/** A node's part in replication, as far as its membership needs to know it. */
public interface Replicator {
  OwnerRules.Feeds feeds();

  BackupRules backup();

  /**
   * The owners whose port has refused a connection. Each is named until it is removed from this.
   */
  Set<String> suspects();

  /** Tells, once, whether reads wait for ZooKeeper's word that the node is still in sync. */
  boolean wantsConfirmation();

  /** Hears that the node's record was this at some time after that one. */
  void confirmed(SyncRecord record, long sinceNanos);

  /** Hears what each step has read. */
  void observe(Replicas replicas);
}
