package dev.virga.dist;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jline.utils.Signals;
import org.jspecify.annotations.Nullable;

/** What every server command does once it has started: say so, and run until it is told to stop. */
@SuppressWarnings(
    "FutureReturnValueIgnored") // A server that stops before it is ready says nothing.
final class Serving {
  private Serving() {}

  /**
   * Returns the exit status.
   *
   * @param stopped completes if the server stops by itself: with true if that was in good order
   * @param stop called on SIGTERM or Ctrl-C
   */
  static int run(
      String what,
      InetSocketAddress address,
      CompletableFuture<?> ready,
      CompletableFuture<Boolean> stopped,
      Runnable stop) {
    Thread hook =
        new Thread(
            () -> {
              stop.run();
              Runtime.getRuntime()
                  .halt(0); // Being asked to stop is no failure, whatever the signal.
            },
            "virga-stop");
    Runtime.getRuntime().addShutdownHook(hook);
    ready.thenRun(() -> System.out.println(what + " ready on " + name(address)));
    boolean orderly = stopped.join();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException alreadyRunning) {
      // A signal is what stopped the server, and the hook ends the process.
    }
    return orderly ? 0 : 1;
  }

  /** The JVM itself ignores signals once it has begun to stop. */
  static void onSecondSignal(Runnable action) {
    AtomicBoolean signalled = new AtomicBoolean();
    for (String signal : List.of("TERM", "INT")) {
      Signals.register(
          signal,
          () -> {
            if (signalled.getAndSet(true)) {
              action.run();
            } else {
              Runtime.getRuntime().exit(0);
            }
          });
    }
  }

  static void announceHttp(@Nullable InetSocketAddress address) {
    if (address != null) {
      System.out.println("HTTP:      http://" + name(address) + "/");
    }
  }

  static String name(InetSocketAddress address) {
    return HostAndPort.fromParts(
            address.getAddress().isAnyLocalAddress()
                ? "0.0.0.0"
                : InetAddresses.toAddrString(address.getAddress()),
            address.getPort())
        .toString();
  }
}
