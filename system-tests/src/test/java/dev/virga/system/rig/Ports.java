package dev.virga.system.rig;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds free ports for servers that must know theirs before they start, or keep it over a restart.
 * They lie below the range that the kernel hands out by itself, in blocks that a test JVM reserves
 * by listening on their first port, so that nobody else takes one meanwhile.
 */
public final class Ports {
  private static final int FIRST = 12_000;
  private static final int END = 32_000;
  private static final int BLOCK = 500;

  private static final List<ServerSocket> RESERVATIONS = new ArrayList<>();
  private static int next = FIRST;

  private Ports() {}

  public static synchronized int free() {
    while (next < END) {
      int port = next++;
      boolean startsBlock = port % BLOCK == 0;
      try {
        ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
        if (!startsBlock) {
          socket.close();
          return port;
        }
        RESERVATIONS.add(socket);
      } catch (IOException taken) {
        if (startsBlock) {
          next = port + BLOCK;
        }
      }
    }
    throw new IllegalStateException("no port is free between " + FIRST + " and " + END);
  }

  public static String address(int port) {
    return "127.0.0.1:" + port;
  }
}
