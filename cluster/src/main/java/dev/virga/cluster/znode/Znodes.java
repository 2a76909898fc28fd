package dev.virga.cluster.znode;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The paths of one service. Those under /arcus are what ARCUS clients expect.
 *
 * @param root the connect string's chroot. As a prefix it can be created like any other parent,
 *     which a client that is confined to it could not do.
 */
public record Znodes(String root, String service) {
  private static final Pattern RING_NAME = Pattern.compile("[\\w.]+:[0-9]{1,5}");

  String services() {
    return root + "/arcus/cache_list";
  }

  String mapping() {
    return root + "/arcus/cache_server_mapping";
  }

  public String log() {
    return root + "/arcus/cache_server_log";
  }

  public String cacheList() {
    return services() + "/" + service;
  }

  String clientList() {
    return root + "/arcus/client_list/" + service;
  }

  public String own() {
    return root + "/virga/" + service;
  }

  public String nodes() {
    return own() + "/nodes";
  }

  public String routers() {
    return own() + "/routers";
  }

  /** Holds the {@code RingChangeLock} and the {@code Offer}s. */
  public String handOvers() {
    return own() + "/handovers";
  }

  public String node(String name) {
    return nodes() + "/" + name;
  }

  public String handOver(String name) {
    return handOvers() + "/" + name;
  }

  public String lock() {
    return handOver(ClusterState.LOCK_NAME);
  }

  public String summary() {
    return own() + "/summary";
  }

  String settings() {
    return own() + "/settings";
  }

  /** All persistent: an ARCUS client cannot start if one of its two has vanished. */
  public List<String> parents() {
    return List.of(cacheList(), clientList(), nodes(), routers(), handOvers());
  }

  /** Those of this service alone that outlast its servers. */
  List<String> persistent() {
    return Stream.concat(parents().stream(), Stream.of(own(), settings(), summary())).toList();
  }

  boolean isForMembersOnly(String path) {
    return Stream.of(cacheList(), own()).anyMatch(top -> (path + "/").startsWith(top + "/"));
  }

  /** The {@code ip:port} in the name of a child of the cache list; null for a stray child. */
  public static @Nullable String ringName(String child) {
    int dash = child.indexOf('-');
    String name = dash < 0 ? child : child.substring(0, dash);
    return RING_NAME.matcher(name).matches()
            && Integer.parseInt(name.substring(name.indexOf(':') + 1)) < 65_536
        ? name
        : null;
  }
}
