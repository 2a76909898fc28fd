package dev.virga.node;

import dev.virga.cluster.Arcs;
import dev.virga.cluster.ClusterState;
import dev.virga.cluster.Fields;
import dev.virga.cluster.KetamaHash;
import dev.virga.cluster.NodeMembership;
import dev.virga.cluster.OwnAddress;
import dev.virga.cluster.Tenant;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.store.Engine;
import dev.virga.transport.Listener;
import dev.virga.transport.ProcessStats;
import java.time.Duration;

/** A node's part in a cluster: it gives up the keys that the ring takes away. */
final class Member implements AutoCloseable {
  private static final Duration LEAVE_PATIENCE = Duration.ofSeconds(2);

  /** Breaks the promise on purpose, so that the chaos test can show that it would notice. */
  private static final boolean KEEPS_LOST_KEYS = Boolean.getBoolean("virga.unsafe.keepLostKeys");

  final NodeMembership membership;
  final Heartbeat heartbeat;
  final boolean fenced;

  Member(
      NodeConfig.Joining joining,
      String name,
      Engine engine,
      Listener listener,
      Shutdown shutdown) {
    fenced = joining.fenced();
    membership =
        new NodeMembership(
            joining.cluster(),
            name,
            OwnAddress.hostname(),
            fenced,
            new EngineTenant(engine, listener));
    heartbeat =
        new Heartbeat(
            () -> {
              listener.awaitBatches();
              engine.stats(); // Takes every shard's lock.
            },
            () -> {
              membership.abandon();
              shutdown.abandon();
            });
  }

  boolean isReady() {
    return membership.phase() == NodeMembership.Phase.REGISTERED && membership.lease().isValid();
  }

  void leave() {
    membership.leave(LEAVE_PATIENCE);
  }

  @Override
  public void close() {
    heartbeat.close();
    membership.close();
  }

  private record EngineTenant(Engine engine, Listener listener) implements Tenant {
    private static final ThreadLocal<KetamaHash> HASH = ThreadLocal.withInitial(KetamaHash::new);

    @Override
    public Fields facts() {
      SizeLimits limits = engine.sizeLimits();
      return Fields.NONE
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
    public void keepOnly(Arcs arcs, boolean shardKeys) {
      if (KEEPS_LOST_KEYS) {
        return;
      }
      listener.awaitBatches();
      if (arcs.isEmpty()) {
        engine.flushNow();
      } else {
        engine.retainOnly(
            key ->
                arcs.contains(HASH.get().of(key.array(), key.offset(), key.length(), shardKeys)));
      }
    }
  }
}
