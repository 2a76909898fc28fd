package dev.virga.cluster;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The paths of one service. Those under /arcus are what ARCUS clients expect. */
record Znodes(String service) {
  static final String SERVICES = "/arcus/cache_list";
  static final String MAPPING = "/arcus/cache_server_mapping";
  static final String LOG = "/arcus/cache_server_log";

  String cacheList() {
    return SERVICES + "/" + service;
  }

  String clientList() {
    return "/arcus/client_list/" + service;
  }

  String own() {
    return "/virga/" + service;
  }

  String nodes() {
    return own() + "/nodes";
  }

  String routers() {
    return own() + "/routers";
  }

  /** Holds the {@link Turn} and the {@link Offer}s. */
  String handOvers() {
    return own() + "/handovers";
  }

  String settings() {
    return own() + "/settings";
  }

  /** All persistent: an ARCUS client cannot start if one of its two has vanished. */
  List<String> parents() {
    return List.of(cacheList(), clientList(), nodes(), routers(), handOvers());
  }

  /** The {@code ip:port} in the name of a child of the cache list; null for a stray child. */
  static @Nullable String ringName(String child) {
    int dash = child.indexOf('-');
    String name = dash < 0 ? child : child.substring(0, dash);
    return name.matches("[\\w.]+:[0-9]{1,5}")
            && Integer.parseInt(name.substring(name.indexOf(':') + 1)) < 65_536
        ? name
        : null;
  }
}
