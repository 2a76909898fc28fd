package dev.virga.transport.link;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.link.Call.Failure;
import dev.virga.transport.security.Security;
import dev.virga.transport.socket.BufferBudget;
import dev.virga.transport.socket.Loop;
import dev.virga.transport.socket.Sockets;
import io.netty.buffer.ByteBufAllocatorMetricProvider;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

/** Links to a server that answers each line with itself. */
class NodeLinkTest {
  /** The replies to 1, 2 and 3 are held back until the loop stands still. */
  private final Semaphore asked = new Semaphore(0);

  private final Semaphore mayAnswer = new Semaphore(0, true);
  private final Semaphore answered = new Semaphore(0);
  private ServerSocket server;
  private Sockets sockets;
  private Loop loop;

  @BeforeEach
  void start() throws IOException {
    server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    inBackground(this::accept);

    sockets = Sockets.open(1, "link-test");
    loop =
        new Loop(
            sockets.group().next(),
            sockets,
            Sockets.newAllocator(1),
            BufferBudget.upTo(1 << 24, 0));
  }

  @AfterEach
  void stop() throws IOException {
    sockets.group().shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    server.close();
  }

  /** Both replies are on their way in when the first has the other's link reset and used again. */
  @RepeatedTest(10)
  void aReplyOnAConnectionThatWasGivenUpReachesNoLaterCall() throws Exception {
    NodeLink first = connectedLink(Duration.ofMinutes(1));
    NodeLink second = connectedLink(Duration.ofMinutes(1));

    CompletableFuture<String> trigger = onLoop(() -> ask(first, "1"));
    CompletableFuture<String> later =
        trigger.thenCompose(
            unused -> {
              second.reset();
              return ask(second, "4");
            });
    asked.acquire();
    onLoop(() -> List.of(ask(second, "2"), ask(second, "3")));
    asked.acquire();

    onLoop(
        () -> {
          for (int connection = 0; connection < 2; connection++) {
            mayAnswer.release();
            answered.acquireUninterruptibly();
          }
          return true;
        });

    assertThat(later.get(1, TimeUnit.MINUTES)).isEqualTo("4");
  }

  @Test
  void aCallTimesOutOnlyOnceTheLongWorkBeforeItHasStopped() throws Exception {
    InetSocketAddress address = (InetSocketAddress) server.getLocalSocketAddress();
    Duration timeout = Duration.ofMillis(100);
    NodeLink link =
        onLoop(() -> new NodeLink(loop, address, timeout, Security.NONE, "", down -> {}));
    CompletableFuture<Boolean> endedMeanwhile = new CompletableFuture<>();

    CompletableFuture<String> held =
        onLoop(
            () -> {
              CompletableFuture<String> call = ask(link, "1");
              workFor(30, link, () -> endedMeanwhile.complete(call.isDone()));
              return call;
            });

    assertThat(endedMeanwhile.get(1, TimeUnit.MINUTES)).isFalse();
    assertThat(held.get(1, TimeUnit.MINUTES)).isEqualTo("TIMED_OUT");
    mayAnswer.release();
  }

  @Test
  void aConnectionThatEndsWithinALargeValueLeavesNoBuffersBehind() throws Exception {
    for (int loss = 0; loss < 40; loss++) {
      NodeLink link = connectedLink(Duration.ofMinutes(1));

      assertThat(onLoop(() -> ask(link, "get cut", ReplyShape.VALUES)).get(1, TimeUnit.MINUTES))
          .isEqualTo("UNREACHABLE");
    }

    assertThat(((ByteBufAllocatorMetricProvider) loop.allocator).metric().usedDirectMemory())
        .isLessThan(10 << 20);
  }

  /** By the loop's own timers, which keep their order however late they run. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void workFor(int steps, NodeLink link, Runnable then) {
    link.noteLongWork();
    loop.after(
        TimeUnit.MILLISECONDS.toNanos(10),
        steps == 0 ? then : () -> workFor(steps - 1, link, then));
  }

  private NodeLink connectedLink(Duration timeout) throws Exception {
    InetSocketAddress address = (InetSocketAddress) server.getLocalSocketAddress();
    NodeLink link =
        onLoop(() -> new NodeLink(loop, address, timeout, Security.NONE, "", down -> {}));
    assertThat(onLoop(() -> ask(link, "0")).get(1, TimeUnit.MINUTES)).isEqualTo("0");
    return link;
  }

  private <T> T onLoop(Supplier<T> task) throws Exception {
    return loop.submit(task).get(1, TimeUnit.MINUTES);
  }

  private static CompletableFuture<String> ask(NodeLink link, String line) {
    return ask(link, line, ReplyShape.LINE);
  }

  private static CompletableFuture<String> ask(NodeLink link, String line, ReplyShape shape) {
    CompletableFuture<String> answer = new CompletableFuture<>();
    Call call =
        new Call(shape) {
          @Override
          protected boolean takesSpliced() {
            return shape == ReplyShape.VALUES;
          }

          @Override
          protected void replied(Slice reply) {
            answer.complete(reply.toString().strip());
          }

          @Override
          protected void failed(Failure failure) {
            answer.complete(failure.name());
          }
        };
    link.send(call).line(line);
    return answer;
  }

  private Object accept() throws IOException {
    while (true) {
      Socket socket = server.accept();
      inBackground(() -> echo(socket));
    }
  }

  private Object echo(Socket socket) throws IOException {
    try (socket) {
      socket.setTcpNoDelay(true);
      var lines = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.equals("get cut")) {
          socket.getOutputStream().write("VALUE cut 0 1000000\r\n".getBytes(US_ASCII));
          socket.getOutputStream().write(new byte[900_000]);
          break;
        }
        if (line.equals("1") || line.equals("2")) {
          asked.release();
          mayAnswer.acquireUninterruptibly();
        }
        socket.getOutputStream().write((line.toUpperCase(Locale.ROOT) + "\r\n").getBytes(US_ASCII));
        if (line.equals("1") || line.equals("3")) {
          answered.release();
        }
      }
      return socket;
    }
  }

  private static void inBackground(Callable<Object> work) {
    Thread thread = new Thread(new FutureTask<>(work));
    thread.setDaemon(true);
    thread.start();
  }
}
