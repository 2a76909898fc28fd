package dev.virga.system.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ClusterException;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;

/** What tests need to know about a cluster's ring. */
public final class Rings {
  private Rings() {}

  /** Waits until the ring has this size, and its nodes and this many routers have caught up. */
  public static Ring await(ClusterConfig cluster, int size, int routers) {
    AtomicReference<Ring> latest = new AtomicReference<>();
    try (Directory directory = new Directory(cluster, Timeouts.PATIENCE)) {
      Awaitility.await("the ring has settled on " + size + " nodes")
          .until(
              () -> {
                try {
                  ClusterState state = directory.read();
                  latest.set(state.ring());
                  return latest.get().members().size() == size
                      && isSettled(state, latest.get(), routers);
                } catch (ClusterException duringAnElection) {
                  return false;
                }
              });
    }
    return latest.get();
  }

  public static String ownerOf(Ring ring, String key) {
    return ring.ownerOf(key.getBytes(ISO_8859_1));
  }

  /** Keys that the ring gives to this node. */
  public static List<String> keysOf(Ring ring, String node, int count) {
    return Stream.iterate(0, i -> i + 1)
        .map(i -> "key:" + i)
        .filter(key -> ownerOf(ring, key).equals(node))
        .limit(count)
        .toList();
  }

  /** Those of these keys that the ring gives to this node. */
  public static List<String> keysOf(Ring ring, String node, List<String> among) {
    return among.stream().filter(key -> ownerOf(ring, key).equals(node)).toList();
  }

  public static List<String> keys(int count) {
    return IntStream.range(0, count).mapToObj(i -> "key:" + i).toList();
  }

  private static boolean isSettled(ClusterState state, Ring ring, int routers) {
    return state.nodes().keySet().equals(Set.copyOf(ring.members()))
        && state.nodes().values().stream()
            .allMatch(node -> ClusterState.claims(node.fields(), ring))
        && state.routers().values().stream()
                .filter(router -> router.fields().text(ClusterState.SETTLED_ON).equals(ring.id()))
                .count()
            >= routers;
  }

  /** The records of backups lie among the hand-overs, and stay. */
  public static boolean isHandingOver(ClusterState state) {
    return state.handOvers().keySet().stream().anyMatch(name -> !name.startsWith("copies-"));
  }
}
