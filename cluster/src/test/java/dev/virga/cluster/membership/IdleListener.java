package dev.virga.cluster.membership;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.Fields;
import java.util.List;

/** A node that has no items, and so nothing to do when the ring changes. */
class IdleListener implements MembershipListener {
  @Override
  public Fields facts() {
    return Fields.NONE;
  }

  @Override
  public long memoryBytes() {
    return 0;
  }

  @Override
  public void giveUp(Arcs served, Arcs kept, List<Offer> offers, boolean shardKeys) {}

  @Override
  public void dropAll() {}

  @Override
  public void takeOn(Arcs gained, List<Offer> accepted) {}

  @Override
  public boolean isOffering(String offer) {
    return false;
  }

  @Override
  public boolean isIdle() {
    return true;
  }

  @Override
  public void settled() {}
}
