package dev.virga.dist;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import dev.virga.cluster.ClusterException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jline.utils.Signals;
import org.jspecify.annotations.Nullable;

/** What every server command does once it has started: say so, and run until it is told to stop. */
@SuppressWarnings(
    "FutureReturnValueIgnored") // A server that stops before it is ready says nothing.
public final class Serving {
  private Serving() {}

  /**
   * Returns the exit status, or throws what the server failed with.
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
    CompletableFuture<Boolean> ended = stopped.copy();
    ready.exceptionally(
        failure -> {
          if (failure.getCause() instanceof ClusterException refusal) {
            ended.completeExceptionally(refusal);
          }
          return null;
        });
    try {
      return ended.join() ? 0 : 1;
    } catch (CompletionException e) {
      stop.run();
      throw causeOf(e);
    } finally {
      forget(hook);
    }
  }

  static void forget(Thread shutdownHook) {
    try {
      Runtime.getRuntime().removeShutdownHook(shutdownHook);
    } catch (IllegalStateException alreadyRunning) {
      // A signal has come, and the hook ends the process.
    }
  }

  /** What a future failed with. */
  static RuntimeException causeOf(RuntimeException failure) {
    return failure.getCause() instanceof RuntimeException cause ? cause : failure;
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

  public static String name(InetSocketAddress address) {
    return HostAndPort.fromParts(
            address.getAddress().isAnyLocalAddress()
                ? "0.0.0.0"
                : InetAddresses.toAddrString(address.getAddress()),
            address.getPort())
        .toString();
  }
}
