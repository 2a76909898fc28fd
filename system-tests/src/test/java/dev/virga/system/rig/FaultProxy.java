package dev.virga.system.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/** Stands between two parties on loopback, and can stall, cut and corrupt what passes. */
public final class FaultProxy implements AutoCloseable {
  private final ServerSocket server;
  private final List<Integer> targets;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final AtomicInteger connections = new AtomicInteger();
  private final StringBuffer recorded = new StringBuffer();
  private volatile UnaryOperator<String> replyEdit = UnaryOperator.identity();
  private volatile UnaryOperator<String> requestEdit = UnaryOperator.identity();
  private volatile boolean stalled;
  private volatile boolean refusing;
  private volatile boolean recording;

  /** Connections go to the target ports in turn. */
  FaultProxy(List<Integer> targets) {
    this.targets = targets;
    try {
      server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inBackground(this::accept);
  }

  public String address() {
    return Ports.address(server.getLocalPort());
  }

  public int connections() {
    return connections.get();
  }

  /** Holds all bytes back, as a hung process or a silent network does. */
  public void stall() {
    stalled = true;
  }

  /** Closes every connection, and each new one. */
  public void cut() {
    refusing = true;
    sockets.forEach(this::drop);
  }

  /** Edits each piece that the target sends. Where a NUL appears, the connection is cut. */
  public void corrupt(UnaryOperator<String> edit) {
    replyEdit = edit;
  }

  void editRequests(UnaryOperator<String> edit) {
    requestEdit = edit;
  }

  public void heal() {
    replyEdit = UnaryOperator.identity();
    stalled = false;
    refusing = false;
  }

  /** What was sent to the target while an action ran. */
  public String record(Runnable action) {
    recorded.setLength(0);
    recording = true;
    action.run();
    recording = false;
    return recorded.toString();
  }

  @Override
  public void close() throws IOException {
    server.close();
    cut();
    stalled = false;
  }

  private void accept() {
    while (!server.isClosed()) {
      try {
        Socket client = server.accept();
        sockets.add(client);
        inBackground(() -> connect(client));
      } catch (IOException closed) {
        return;
      }
    }
  }

  private void connect(Socket client) {
    int port = targets.get(connections.getAndIncrement() % targets.size());
    try (Socket target = new Socket(InetAddress.getLoopbackAddress(), port)) {
      sockets.add(target);
      if (!refusing) {
        inBackground(() -> pump(target, client, true));
        pump(client, target, false);
      }
    } catch (IOException targetIsDown) {
      // The client is dropped, as if the target had refused it.
    } finally {
      drop(client);
    }
  }

  private void pump(Socket from, Socket to, boolean replies) {
    byte[] buffer = new byte[65_536];
    try {
      to.setTcpNoDelay(true);
      for (int read = from.getInputStream().read(buffer);
          read >= 0;
          read = from.getInputStream().read(buffer)) {
        awaitFlow();
        String piece = new String(buffer, 0, read, ISO_8859_1);
        String edited = replies ? replyEdit.apply(piece) : requestEdit.apply(piece);
        int cutAt = edited.equals(piece) ? -1 : edited.indexOf('\0');
        if (recording && !replies) {
          recorded.append(piece);
        }
        to.getOutputStream()
            .write((cutAt < 0 ? edited : edited.substring(0, cutAt)).getBytes(ISO_8859_1));
        if (cutAt >= 0) {
          break;
        }
      }
      awaitFlow();
    } catch (IOException dropped) {
      // Either side has gone, so both do.
    }
    drop(from);
    drop(to);
  }

  private void awaitFlow() {
    while (stalled) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(5));
    }
  }

  private void drop(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void inBackground(Runnable work) {
    Thread thread = new Thread(work, "fault-proxy");
    thread.setDaemon(true);
    thread.start();
  }
}
