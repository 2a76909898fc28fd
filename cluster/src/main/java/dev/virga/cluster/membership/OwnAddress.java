package dev.virga.cluster.membership;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import dev.virga.cluster.ClusterConfig;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Works out the name under which a server registers. ARCUS clients need a plain IPv4 address. */
public final class OwnAddress {
  private static final int MAX_HOSTNAME_LENGTH = 128;

  private OwnAddress() {}

  /**
   * The {@code ip:port} that others can reach.
   *
   * @param advertised as the operator gave it, if at all; its port defaults to the bound one
   * @throws IllegalArgumentException with a line for the operator, if there is no such address
   */
  public static String of(
      InetSocketAddress bound, @Nullable HostAndPort advertised, ClusterConfig cluster) {
    if (advertised != null) {
      return resolve(advertised.getHost()) + ":" + advertised.getPortOrDefault(bound.getPort());
    }
    InetAddress address =
        bound.getAddress().isAnyLocalAddress() ? towards(cluster) : bound.getAddress();
    if (!(address instanceof Inet4Address)) {
      throw new IllegalArgumentException("clients need an IPv4 address; give one with --advertise");
    }
    return address.getHostAddress() + ":" + bound.getPort();
  }

  /** Nobody hashes a router's name, so any address will do. */
  public static String ofRouter(InetSocketAddress bound, ClusterConfig cluster) {
    InetAddress address =
        bound.getAddress().isAnyLocalAddress() ? towards(cluster) : bound.getAddress();
    return HostAndPort.fromParts(
            address == null ? hostname() : InetAddresses.toAddrString(address), bound.getPort())
        .toString();
  }

  /** Only for people to read, so it is not worth a lookup that could block. */
  public static String hostname() {
    String name;
    try {
      name = Files.readString(Path.of("/proc/sys/kernel/hostname"));
    } catch (IOException notLinux) {
      name = Objects.toString(System.getenv("HOSTNAME"), "");
    }
    name = name.replaceAll("[^\\w.-]", "");
    return name.isEmpty()
        ? "virga"
        : name.substring(0, Math.min(name.length(), MAX_HOSTNAME_LENGTH));
  }

  private static String resolve(String host) {
    try {
      for (InetAddress address : InetAddress.getAllByName(host)) {
        if (address instanceof Inet4Address && !address.isAnyLocalAddress()) {
          return address.getHostAddress();
        }
      }
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("cannot resolve " + host + "; check --advertise", e);
    }
    throw new IllegalArgumentException(
        host + " has no IPv4 address that clients could use; check --advertise");
  }

  /** The local address from which ZooKeeper would be reached. Connecting UDP sends nothing. */
  private static @Nullable InetAddress towards(ClusterConfig cluster) {
    for (HostAndPort server : cluster.servers()) {
      try (DatagramSocket socket = new DatagramSocket()) {
        socket.connect(new InetSocketAddress(resolve(server.getHost()), server.getPort()));
        return socket.getLocalAddress();
      } catch (IOException | IllegalArgumentException notYet) {
        // Another server, or an interface, will do.
      }
    }
    try {
      return NetworkInterface.networkInterfaces()
          .flatMap(NetworkInterface::inetAddresses)
          .filter(Inet4Address.class::isInstance)
          .min(Comparator.comparing(InetAddress::isLoopbackAddress))
          .orElse(null);
    } catch (IOException e) {
      return null;
    }
  }
}
