package dev.virga.cluster;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.zookeeper.common.PathUtils;

/**
 * ZooKeeper's servers as operators write them: {@code host[:port],...[/chroot]}.
 *
 * @param root the znode under which all paths lie; empty for the top
 */
public record ConnectString(List<HostAndPort> servers, String root) {
  public static final int DEFAULT_PORT = 2181;

  /** Throws an {@link IllegalArgumentException} with a line for the operator. */
  public static ConnectString parse(String text) {
    List<HostAndPort> servers = new ArrayList<>();
    String root = "";
    for (String entry : Splitter.on(',').trimResults().omitEmptyStrings().split(text)) {
      int slash = entry.contains("/") ? entry.indexOf('/') : entry.length();
      String path = CharMatcher.is('/').trimTrailingFrom(entry.substring(slash));
      if (slash > 0) {
        servers.add(server(entry.substring(0, slash).strip(), text));
      }
      if (!root.isEmpty() && !path.equals(root)) {
        throw refusal(text);
      }
      root = path;
    }
    if (servers.isEmpty() || !(root.isEmpty() || isPath(root))) {
      throw refusal(text);
    }
    return new ConnectString(List.copyOf(servers), root);
  }

  /** Without the root. */
  public String hosts() {
    return servers.stream().map(HostAndPort::toString).collect(Collectors.joining(","));
  }

  @Override
  public String toString() {
    return hosts() + root;
  }

  private static HostAndPort server(String entry, String text) {
    HostAndPort server;
    try {
      server = HostAndPort.fromString(entry);
    } catch (IllegalArgumentException e) {
      throw refusal(text);
    }
    String host = server.getHost();
    if (server.getPortOrDefault(DEFAULT_PORT) == 0
        || !(host.matches("[\\w.-]+") || InetAddresses.isInetAddress(host))) {
      throw refusal(text);
    }
    return server;
  }

  private static boolean isPath(String path) {
    try {
      PathUtils.validatePath(path);
      return true;
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private static IllegalArgumentException refusal(String text) {
    return new IllegalArgumentException(
        "ZooKeeper's address (-z) must be HOST:PORT, or several with commas between them, and may end in a /path; '"
            + text
            + "' is not");
  }
}
