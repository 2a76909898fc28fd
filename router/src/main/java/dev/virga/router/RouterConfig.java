package dev.virga.router;

import dev.virga.cluster.ClusterConfig;
import dev.virga.transport.ListenConfig;
import java.time.Duration;

/**
 * What a router starts with.
 *
 * @param nodeTimeout how long a node may take over a request before it counts as down
 * @param splitsTransactions whether a Redis transaction without WATCH may span nodes, and is then
 *     atomic on each only
 */
public record RouterConfig(
    ListenConfig listen, ClusterConfig cluster, Duration nodeTimeout, boolean splitsTransactions) {
  public static final Duration DEFAULT_NODE_TIMEOUT = Duration.ofMillis(700);

  private static final Duration MIN_NODE_TIMEOUT = Duration.ofMillis(10);
  private static final Duration MAX_NODE_TIMEOUT = Duration.ofMinutes(10);

  public RouterConfig {
    if (nodeTimeout.compareTo(MIN_NODE_TIMEOUT) < 0
        || nodeTimeout.compareTo(MAX_NODE_TIMEOUT) > 0) {
      throw new IllegalArgumentException(
          "the node timeout (--node-timeout) must be 10ms to 600s, not "
              + nodeTimeout.toMillis()
              + "ms");
    }
  }

  public RouterConfig(ListenConfig listen, ClusterConfig cluster, Duration nodeTimeout) {
    this(listen, cluster, nodeTimeout, false);
  }
}
