package dev.virga.cluster;

import com.google.common.net.HostAndPort;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * Where a cluster is.
 *
 * @param ensemble ZooKeeper's servers, as {@code host[:port],...[/chroot]}
 * @param service the cluster's name: ARCUS's service code
 * @param sessionTimeout how long a silent member stays registered
 * @param digest {@code user:password} for ZooKeeper, or several on lines of their own; null leaves
 *     the service's znodes open to all
 * @param tls asked at each connection to ZooKeeper; null for plain ones
 */
public record ClusterConfig(
    String ensemble,
    String service,
    Duration sessionTimeout,
    @Nullable String digest,
    @Nullable Supplier<SSLContext> tls) {
  public static final Duration DEFAULT_SESSION_TIMEOUT = Duration.ofSeconds(6);

  private static final Duration MIN_SESSION_TIMEOUT = Duration.ofSeconds(1);
  private static final Duration MAX_SESSION_TIMEOUT = Duration.ofSeconds(2000);

  public ClusterConfig {
    ensemble = ConnectString.parse(ensemble).toString();
    Passwords.parse(digest);
    if (!service.matches("[A-Za-z0-9_][A-Za-z0-9_.-]{0,127}")) {
      throw new IllegalArgumentException(
          "a service name (--service) is 1 to 128 letters, digits, '_', '.' and '-', and starts with neither of the last two");
    }
    if (sessionTimeout.compareTo(MIN_SESSION_TIMEOUT) < 0
        || sessionTimeout.compareTo(MAX_SESSION_TIMEOUT) > 0) {
      throw new IllegalArgumentException(
          "the ZooKeeper timeout (--zk-timeout) must be 1s to 2000s, not "
              + sessionTimeout.toMillis()
              + "ms");
    }
  }

  public ClusterConfig(
      String ensemble, String service, Duration sessionTimeout, @Nullable String digest) {
    this(ensemble, service, sessionTimeout, digest, null);
  }

  public ClusterConfig(String ensemble, String service, Duration sessionTimeout) {
    this(ensemble, service, sessionTimeout, null);
  }

  public ClusterConfig(String ensemble, String service) {
    this(ensemble, service, DEFAULT_SESSION_TIMEOUT);
  }

  /** Another service in the same ZooKeeper. */
  public ClusterConfig withService(String name) {
    return new ClusterConfig(ensemble, name, sessionTimeout, digest, tls);
  }

  /** Never the password, so that it cannot end up in a log. */
  @Override
  public String toString() {
    return service + " at " + ensemble;
  }

  /** The servers, with ZooKeeper's usual port where none is given. */
  public List<HostAndPort> servers() {
    return ConnectString.parse(ensemble).servers().stream()
        .map(server -> server.withDefaultPort(ConnectString.DEFAULT_PORT))
        .toList();
  }
}
