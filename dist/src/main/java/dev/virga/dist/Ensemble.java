package dev.virga.dist;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.admin.option.Units;
import dev.virga.transport.StartupException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The servers of a ZooKeeper ensemble, and this one's place among them, from 1. */
record Ensemble(List<Server> servers, int id) {
  private static final Logger log = LoggerFactory.getLogger(Ensemble.class);

  private static final Pattern SERVER =
      Pattern.compile("([\\w.-]+|\\[[\\p{XDigit}:.]+])(?::([0-9]{1,5}):([0-9]{1,5}))?");
  private static final Duration LOOKUP_INTERVAL = Duration.ofMillis(500);

  record Server(String host, int quorumPort, int electionPort) {
    /** As ZooKeeper's configuration has it. */
    @Override
    public String toString() {
      return host + ":" + quorumPort + ":" + electionPort;
    }
  }

  /** Each entry is {@code host[:port:port]}. */
  static Ensemble parse(List<String> entries, int id) {
    List<Server> servers =
        entries.stream()
            .filter(entry -> !entry.isBlank())
            .map(entry -> server(entry.strip()))
            .toList();
    if (servers.isEmpty() || servers.stream().distinct().count() < servers.size()) {
      throw new IllegalArgumentException("--ensemble must name each server once");
    }
    return new Ensemble(servers, Units.within("--id", id, 1, servers.size()));
  }

  /**
   * Where this server's quorum and election ports are to be bound: on its own name. On Kubernetes
   * that may not lead here yet, and then it is the wildcard if clients are served on that;
   * otherwise this waits for the name.
   */
  InetAddress awaitOwnAddress(InetAddress forClients) {
    Server self = servers.get(id - 1);
    InetAddress address = localAddress(self.host());
    if (address == null) {
      if (self.host().matches("[0-9.]+|\\[.*")) {
        throw new StartupException(
            self.host() + " is no address of this machine; check --id and --ensemble", null);
      }
      log.warn(
          "{} does not lead to this machine, so {}. If that lasts, check --id and --ensemble",
          self.host(),
          forClients.isAnyLocalAddress()
              ? "the ensemble's ports listen on all addresses"
              : "this server waits until it does");
      address = forClients.isAnyLocalAddress() ? forClients : null;
    }
    // Debian's /etc/hosts gives a machine's own name as 127.0.1.1, which no other could reach.
    if (address != null
        && address.isLoopbackAddress()
        && forClients.isAnyLocalAddress()
        && servers.stream().anyMatch(server -> isBeyondLoopback(server.host()))) {
      address = forClients;
    }
    while (address == null) {
      Uninterruptibles.sleepUninterruptibly(LOOKUP_INTERVAL);
      address = localAddress(self.host());
    }
    for (int port : List.of(self.quorumPort(), self.electionPort())) {
      EmbeddedZooKeeper.checkFree(new InetSocketAddress(address, port), "--ensemble");
    }
    return address;
  }

  private static @Nullable InetAddress localAddress(String host) {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getByName(host))) {
      return socket.getInetAddress();
    } catch (IOException notHere) {
      return null;
    }
  }

  private static boolean isBeyondLoopback(String host) {
    try {
      return !InetAddress.getByName(host).isLoopbackAddress();
    } catch (UnknownHostException notYet) {
      return false;
    }
  }

  private static Server server(String entry) {
    Matcher parts = SERVER.matcher(entry);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "each server of --ensemble must be HOST, or HOST:PORT:PORT with its quorum and election ports, not "
              + entry);
    }
    return parts.group(2) == null
        ? new Server(entry, 2888, 3888)
        : new Server(parts.group(1), port(parts.group(2)), port(parts.group(3)));
  }

  private static int port(String digits) {
    return Units.within("a port in --ensemble", Integer.parseInt(digits), 1, 65_535);
  }
}
