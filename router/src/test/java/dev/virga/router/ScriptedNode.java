package dev.virga.router;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.UnaryOperator;

/**
 * Plays a node on a real socket. In requests and replies, {@code |} stands for a line end. A
 * router's greeting and probes are answered without the script, and are not noted.
 */
final class ScriptedNode implements AutoCloseable {
  /** A reply that closes the connection, after whatever stands before it. */
  static final String HANG_UP = "<hang up>";

  final List<String> requests = new CopyOnWriteArrayList<>();

  /** Opens when a link that has carried a request is probed, as at a change of the ring. */
  final CountDownLatch probed = new CountDownLatch(1);

  private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private volatile UnaryOperator<String> script = request -> "ERROR no script";

  ScriptedNode() throws IOException {
    inBackground(this::accept);
  }

  String name() {
    return "127.0.0.1:" + server.getLocalPort();
  }

  void answer(UnaryOperator<String> script) {
    this.script = script;
  }

  void answer(String reply) {
    answer(request -> reply);
  }

  @Override
  public void close() throws IOException {
    server.close();
  }

  private void accept() {
    try {
      while (true) {
        Socket link = server.accept();
        inBackground(() -> serve(link));
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  private void serve(Socket link) {
    try (link) {
      link.setTcpNoDelay(true);
      var in = new BufferedReader(new InputStreamReader(link.getInputStream(), ISO_8859_1));
      boolean used = false;
      for (String line = in.readLine(); line != null; line = in.readLine()) {
        if (used && line.equals("version")) {
          probed.countDown();
        }
        used |= !line.equals("version") && !line.startsWith("cluster link ");
        boolean hasBlock = line.matches("(set|mgets?|bop s?mget) .*");
        String reply = replyTo(hasBlock ? line + "|" + in.readLine() : line);
        String sent = reply.endsWith(HANG_UP) ? reply.replace(HANG_UP, "") : reply + "|";
        link.getOutputStream().write(sent.replace("|", "\r\n").getBytes(ISO_8859_1));
        if (reply.endsWith(HANG_UP)) {
          return;
        }
      }
    } catch (IOException dropped) {
      // The router has closed the link.
    }
  }

  private String replyTo(String request) {
    if (request.startsWith("cluster link ")) {
      return "OK";
    }
    if (request.equals("version")) {
      return "VERSION scripted";
    }
    requests.add(request);
    return script.apply(request);
  }

  private static void inBackground(Runnable work) {
    Thread thread = new Thread(work, "scripted-node");
    thread.setDaemon(true);
    thread.start();
  }
}
