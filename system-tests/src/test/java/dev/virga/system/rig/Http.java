package dev.virga.system.rig;

import java.net.InetSocketAddress;

/** Asks a server's HTTP port. */
public final class Http {
  private Http() {}

  public static double metric(InetSocketAddress server, String name) {
    return fetch(server, "/metrics")
        .lines()
        .filter(line -> line.startsWith("virga_" + name + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.indexOf(' '))))
        .findFirst()
        .orElseThrow();
  }

  /** The status and the body. */
  public static String fetch(InetSocketAddress server, String path) {
    try (Client client = new Client(server)) {
      client.send("GET " + path + " HTTP/1.1|Host: localhost|");
      return client.rest().replaceFirst("(?s)HTTP/1.1 ([0-9]+ ).*?\r\n\r\n", "$1");
    }
  }
}
