package dev.virga.cluster.membership;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;

/** A real ZooKeeper on loopback, behind a relay that counts what passes. */
final class MeteredZooKeeper implements AutoCloseable {
  /** The bytes are those of both directions, with events. */
  record Traffic(long requests, long bytes, long largestReply) {}

  private final ZooKeeperServer server;
  private final ServerCnxnFactory connections;
  private final ServerSocket relay = new ServerSocket(0, 1000, InetAddress.getLoopbackAddress());
  private final AtomicLong requests = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong largestReply = new AtomicLong();

  MeteredZooKeeper(Path data) throws IOException, InterruptedException {
    System.setProperty("zookeeper.forceSync", "no");
    server = new ZooKeeperServer(data.toFile(), data.toFile(), 3000);
    connections =
        ServerCnxnFactory.createFactory(new InetSocketAddress(relay.getInetAddress(), 0), 0);
    connections.startup(server);
    inBackground(this::accept);
  }

  String address() {
    return "127.0.0.1:" + relay.getLocalPort();
  }

  /** As {@link #takeTraffic}, once nothing has been written for a moment. */
  Traffic takeTrafficOnceQuiet() {
    for (long zxid = -1; zxid != server.getZxid(); ) {
      zxid = server.getZxid();
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
    }
    return takeTraffic();
  }

  /** What has passed since the last call. */
  Traffic takeTraffic() {
    return new Traffic(requests.getAndSet(0), bytes.getAndSet(0), largestReply.getAndSet(0));
  }

  /** Cuts all connections. The sessions live on. */
  void disconnectAll() {
    connections.closeAll(
        org.apache.zookeeper.server.ServerCnxn.DisconnectReason.CLOSE_ALL_CONNECTIONS_FORCED);
  }

  @Override
  public void close() throws IOException {
    relay.close();
    connections.shutdown();
  }

  private void accept() throws IOException {
    while (true) {
      Socket client = relay.accept();
      Socket upstream = new Socket(relay.getInetAddress(), connections.getLocalPort());
      inBackground(() -> pass(client, upstream, size -> requests.incrementAndGet()));
      inBackground(
          () -> pass(upstream, client, size -> largestReply.accumulateAndGet(size, Math::max)));
    }
  }

  private void pass(Socket from, Socket to, IntConsumer meter) throws IOException {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      DataInputStream in = new DataInputStream(new BufferedInputStream(from.getInputStream()));
      while (true) {
        int size = in.readInt();
        byte[] frame = ByteBuffer.allocate(Integer.BYTES + size).putInt(size).array();
        in.readFully(frame, Integer.BYTES, size);
        meter.accept(size);
        bytes.addAndGet(frame.length);
        to.getOutputStream().write(frame);
      }
    }
  }

  private interface Loop {
    void run() throws IOException;
  }

  private static void inBackground(Loop loop) {
    Thread thread =
        new Thread(
            () -> {
              try {
                loop.run();
              } catch (IOException closed) {
                // That is how each loop ends.
              }
            },
            "zookeeper-relay");
    thread.setDaemon(true);
    thread.start();
  }
}
