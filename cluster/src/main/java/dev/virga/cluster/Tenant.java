package dev.virga.cluster;

/** The node whose membership is being kept, as far as the membership needs to know it. */
public interface Tenant {
  /** What the node's record is to tell routers and operators. */
  Fields facts();

  /** For the ARCUS znode. */
  long memoryBytes();

  /**
   * Removes every item outside these arcs, for good. {@link NodeMembership#ownership} refuses such
   * writes already, but some may be under way: they must be over before this returns.
   */
  void keepOnly(Arcs arcs, boolean shardKeys);
}
