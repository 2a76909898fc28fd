package dev.virga.cluster;

import com.google.common.base.Splitter;
import com.google.common.net.HostAndPort;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a cluster is.
 *
 * @param ensemble ZooKeeper's servers, as {@code host:port,...}
 * @param service the cluster's name: ARCUS's service code
 * @param sessionTimeout how long a silent member stays registered
 * @param digest {@code user:password} for ZooKeeper; null leaves the service's znodes open to all
 */
public record ClusterConfig(
    String ensemble, String service, Duration sessionTimeout, @Nullable String digest) {
  public static final Duration DEFAULT_SESSION_TIMEOUT = Duration.ofSeconds(6);

  private static final Duration MIN_SESSION_TIMEOUT = Duration.ofSeconds(1);
  private static final Duration MAX_SESSION_TIMEOUT = Duration.ofSeconds(2000);

  public ClusterConfig {
    checkEnsemble(ensemble);
    if (digest != null && !digest.matches("[^:]+:.+")) {
      throw new IllegalArgumentException("ZooKeeper's credentials must be USER:PASSWORD");
    }
    if (!service.matches("[A-Za-z0-9_][A-Za-z0-9_.-]{0,127}")) {
      throw new IllegalArgumentException(
          "a service name is 1 to 128 letters, digits, '_', '.' and '-', and starts with neither of the last two");
    }
    if (sessionTimeout.compareTo(MIN_SESSION_TIMEOUT) < 0
        || sessionTimeout.compareTo(MAX_SESSION_TIMEOUT) > 0) {
      throw new IllegalArgumentException(
          "the ZooKeeper timeout must be 1s to 2000s, not " + sessionTimeout.toMillis() + "ms");
    }
  }

  public ClusterConfig(String ensemble, String service, Duration sessionTimeout) {
    this(ensemble, service, sessionTimeout, null);
  }

  public ClusterConfig(String ensemble, String service) {
    this(ensemble, service, DEFAULT_SESSION_TIMEOUT);
  }

  /** Never the password, so that it cannot end up in a log. */
  @Override
  public String toString() {
    return service + " at " + ensemble;
  }

  /** The servers, with ZooKeeper's usual port where none is given. */
  public List<HostAndPort> servers() {
    return checkEnsemble(ensemble);
  }

  static List<HostAndPort> checkEnsemble(String ensemble) {
    List<HostAndPort> servers = new ArrayList<>();
    for (String server : Splitter.on(',').split(ensemble)) {
      try {
        servers.add(HostAndPort.fromString(server).withDefaultPort(2181));
      } catch (IllegalArgumentException e) {
        servers.clear();
        break;
      }
    }
    if (servers.isEmpty()
        || !servers.stream().allMatch(server -> server.getHost().matches("[\\w.:-]+"))) {
      throw new IllegalArgumentException(
          "ZooKeeper's address must be HOST:PORT, or several with commas between them");
    }
    return servers;
  }
}
