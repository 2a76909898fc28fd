package dev.virga.cluster.membership;

import dev.virga.cluster.replication.BackupRules;
import dev.virga.cluster.replication.OwnerRules;
import dev.virga.cluster.replication.Replicas;
import java.util.Set;

/** A node's part in replication, as far as its membership needs to know it. */
public interface Replicator {
  OwnerRules.Feeds feeds();

  BackupRules backup();

  /**
   * The owners whose port has refused a connection. Each is named until it is removed from this.
   */
  Set<String> suspects();

  /** Hears what each step has read. */
  void observe(Replicas replicas);
}
