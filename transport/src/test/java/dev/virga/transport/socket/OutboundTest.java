package dev.virga.transport.socket;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Slice;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Loans on their way through each kind of socket. One that is closed is scribbled over. */
class OutboundTest {
  private final Phaser openLoans = new Phaser(1);
  private final AtomicInteger copiedBytes = new AtomicInteger();
  private final ByteArrayOutputStream expected = new ByteArrayOutputStream();
  private final Random random = new Random(1);
  private volatile boolean orphaned;
  private Sockets sockets;
  private Loop loop;
  private Channel channel;
  private Outbound outbound;
  private Socket reader;

  @AfterEach
  void close() throws IOException {
    reader.close();
    sockets.group().shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  @ParameterizedTest
  @ValueSource(strings = {"io_uring", "epoll", "nio"})
  void loansLeaveUncopiedAndStayOpenUntilTheyHaveLeft(String kind) throws Exception {
    connect(kind);
    onLoop(() -> write(200, 8 << 10));

    assertThat(readAll()).isEqualTo(expected.toByteArray());
    awaitLoansClosed();
    assertThat(copiedBytes).hasValue(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"io_uring", "epoll", "nio"})
  void shortLoansAreGatheredInOrder(String kind) throws Exception {
    connect(kind);
    onLoop(() -> write(200, 1));

    assertThat(readAll()).isEqualTo(expected.toByteArray());
    awaitLoansClosed();
  }

  @ParameterizedTest
  @ValueSource(strings = {"io_uring", "epoll", "nio"})
  void aStalledChannelOwnsUpToItsLoansAndGivesThemBackWhenClosed(String kind) throws Exception {
    connect(kind);
    onLoop(() -> write(300, 8 << 10));
    onLoop(outbound::discard);
    orphaned = true;
    assertThat(loop.submit(() -> outbound.hasLoans() && outbound.hasOrphans()).join()).isTrue();

    channel.close().syncUninterruptibly();

    awaitLoansClosed();
    byte[] arrived = reader.getInputStream().readAllBytes();
    assertThat(arrived).isEqualTo(Arrays.copyOf(expected.toByteArray(), arrived.length));
  }

  private void connect(String kind) throws IOException {
    System.setProperty("virga.sockets", kind);
    try {
      sockets = Sockets.open(1, "outbound-test");
    } finally {
      System.clearProperty("virga.sockets");
    }
    loop =
        new Loop(
            sockets.group().next(), sockets, Sockets.newAllocator(1), new BufferBudget(64 << 20));
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      channel =
          new Bootstrap()
              .group(sockets.group())
              .channel(sockets.clientChannel())
              .option(ChannelOption.SO_SNDBUF, 128 << 10)
              .handler(new SendingMore())
              .connect(server.getLocalSocketAddress())
              .syncUninterruptibly()
              .channel();
      reader = server.accept();
      reader.setSoTimeout(30_000);
    }
    outbound = new Outbound(loop, channel);
  }

  private void write(int loans, int leastBytes) {
    for (int i = 0; i < loans; i++) {
      byte[] bytes = new byte[random.nextInt(leastBytes, 64 << 10)];
      random.nextBytes(bytes);
      Slice head = Slice.of("<" + i + ">");
      expected.writeBytes(head.toArray());
      expected.writeBytes(bytes);
      outbound.out().put(head).put(new Piece(bytes));
    }
    outbound.flush();
    sendMore();
  }

  private void sendMore() {
    while (channel.isWritable() && !outbound.spool.isEmpty()) {
      outbound.sendMore();
      outbound.flush();
    }
  }

  private byte[] readAll() throws IOException {
    return reader.getInputStream().readNBytes(expected.size());
  }

  private void awaitLoansClosed() throws InterruptedException, TimeoutException {
    openLoans.awaitAdvanceInterruptibly(openLoans.arrive(), 30, TimeUnit.SECONDS);
  }

  private void onLoop(Runnable task) {
    CompletableFuture.runAsync(task, loop.executor).join();
  }

  private final class SendingMore extends ChannelInboundHandlerAdapter {
    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
      loop.atEndOfTurn(OutboundTest.this::sendMore);
    }
  }

  private final class Piece implements Loan {
    private final ByteBuffer memory;

    Piece(byte[] bytes) {
      memory = ByteBuffer.allocateDirect(bytes.length).put(0, bytes);
      openLoans.register();
    }

    @Override
    public int length() {
      return memory.capacity();
    }

    @Override
    public ByteBuffer inPlace() {
      return memory.slice();
    }

    @Override
    public void copyTo(ByteSink sink, int from, int length) {
      copiedBytes.addAndGet(length);
      sink.put(memory, from, length);
    }

    @Override
    public boolean isOrphaned() {
      return orphaned;
    }

    @Override
    public Loan share() {
      throw new UnsupportedOperationException();
    }

    @Override
    public void close() {
      memory.put(0, new byte[length()]);
      openLoans.arriveAndDeregister();
    }
  }
}
