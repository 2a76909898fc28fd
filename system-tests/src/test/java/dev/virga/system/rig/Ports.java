package dev.virga.system.rig;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Finds free ports for servers that must know theirs before they start, or keep it over a restart.
 */
public final class Ports {
  /**
   * Below the range that the kernel hands out by itself, so that no other socket takes one
   * meanwhile.
   */
  private static final AtomicInteger NEXT =
      new AtomicInteger(12_000 + (int) (ProcessHandle.current().pid() % 30) * 500);

  private Ports() {}

  public static int free() {
    while (true) {
      try (ServerSocket socket =
          new ServerSocket(NEXT.incrementAndGet(), 1, InetAddress.getLoopbackAddress())) {
        return socket.getLocalPort();
      } catch (IOException taken) {
        // The next one, then.
      }
    }
  }

  public static String address(int port) {
    return "127.0.0.1:" + port;
  }
}
