package dev.virga.transport.serve;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Dialect;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.StartupException;
import dev.virga.transport.http.HttpPort;
import dev.virga.transport.security.Login;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Tls;
import dev.virga.transport.socket.BufferBudget;
import dev.virga.transport.socket.Loop;
import dev.virga.transport.socket.Sockets;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.EventExecutor;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A server's port: its event loops, and its clients up to a limit. */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for a refused client.
public final class Listener implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Listener.class);

  public static final int BACKLOG = 1024;
  private static final byte[] TOO_MANY =
      "SERVER_ERROR too many open connections\r\n".getBytes(US_ASCII);

  /** Time for the replies that a revoked connection is owed. It can do nothing meanwhile. */
  private static final Executor AFTER_LAST_REPLIES =
      CompletableFuture.delayedExecutor(500, TimeUnit.MILLISECONDS);

  private final Sockets sockets;
  private final Map<EventExecutor, Loop> loops = new LinkedHashMap<>();
  private final Map<Loop, Worker> workers = new ConcurrentHashMap<>();
  private final BufferBudget budget;
  private final Security security;
  private final Dialect dialect;
  private @Nullable HttpPort httpPort;
  private final Channel serverChannel;
  private final AtomicInteger openConnections = new AtomicInteger();
  private final LongAdder totalConnections = new LongAdder();
  private final LongAdder rejectedConnections = new LongAdder();
  private volatile int maxConnections;

  /** Binds the port, or throws a {@link StartupException}. Clients wait until {@link #accept}. */
  public Listener(ListenConfig config, BufferBudget budget, String threadName) {
    this.budget = budget;
    security = config.security();
    dialect = config.dialect();
    maxConnections = config.maxConnections();
    sockets = Sockets.open(config.threads(), threadName);
    ByteBufAllocator allocator = Sockets.newAllocator(config.threads());
    for (EventExecutor executor : sockets.group()) {
      loops.put(executor, new Loop((EventLoop) executor, sockets, allocator, budget));
    }
    ChannelFuture bound =
        new ServerBootstrap()
            .group(sockets.group())
            .channel(sockets.serverChannel())
            .option(ChannelOption.SO_BACKLOG, BACKLOG)
            .option(ChannelOption.SO_REUSEADDR, true)
            .option(ChannelOption.AUTO_READ, false)
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    admit(channel);
                  }
                })
            .bind(config.address())
            .awaitUninterruptibly();
    serverChannel = bound.channel();
    if (!bound.isSuccess()) {
      close();
      throw StartupException.cannotListen(config.address(), "-p", bound.cause());
    }
    try {
      httpPort =
          config.httpPort() == null
              ? null
              : new HttpPort(
                  new InetSocketAddress(config.address().getAddress(), config.httpPort()));
    } catch (StartupException e) {
      close();
      throw e;
    }
    if (!config.address().getAddress().isLoopbackAddress() && security.users() == null) {
      log.warn(
          "Listening on {} without --users: anyone who can reach this port can read and change everything",
          config.address().getHostString());
    }
  }

  /** Starts to serve, with one worker for each loop. */
  public void accept(Function<Loop, Worker> newWorker) {
    loops.values().forEach(loop -> workers.put(loop, newWorker.apply(loop)));
    serverChannel.config().setAutoRead(true);
  }

  /** A new connection's login, which closes it if it is revoked. */
  private Login loginFor(ClientConnection connection) {
    Login login =
        new Login(
            security.users(),
            connection.clientAddress(),
            () -> AFTER_LAST_REPLIES.execute(connection::close));
    connection.whenClosed(login::end);
    return login;
  }

  public Dialect dialect() {
    return dialect;
  }

  public Security security() {
    return security;
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) serverChannel.localAddress();
  }

  public @Nullable InetSocketAddress httpAddress() {
    return httpPort == null ? null : httpPort.address();
  }

  /** Null if there is none. */
  public @Nullable HttpPort httpPort() {
    return httpPort;
  }

  /** Returns once every loop has finished the batch of requests that it is working on. */
  public void awaitBatches() {
    loops.values().stream()
        .map(loop -> loop.submit(() -> true))
        .toList()
        .forEach(CompletableFuture::join);
  }

  /** Which kind of socket it uses. */
  public String socketKind() {
    return sockets.name();
  }

  public int threads() {
    return loops.size();
  }

  public BufferBudget budget() {
    return budget;
  }

  public int maxConnections() {
    return maxConnections;
  }

  public void setMaxConnections(int limit) {
    maxConnections = limit;
  }

  public TrafficStats stats() {
    return new TrafficStats(
        openConnections.get(),
        totalConnections.sum(),
        rejectedConnections.sum(),
        loops.values().stream().mapToLong(loop -> loop.bytesRead).sum(),
        loops.values().stream().mapToLong(loop -> loop.bytesWritten).sum());
  }

  /** Frees the port. Open connections are still served. */
  public void stopAccepting() {
    serverChannel.close();
  }

  @Override
  public void close() {
    if (httpPort != null) {
      httpPort.close();
    }
    sockets.group().shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private void admit(Channel channel) {
    Loop loop = requireNonNull(loops.get(channel.eventLoop()));
    Sockets.configure(channel, loop.allocator);
    if (openConnections.incrementAndGet() > maxConnections) {
      openConnections.decrementAndGet();
      rejectedConnections.increment();
      channel
          .writeAndFlush(Unpooled.wrappedBuffer(TOO_MANY))
          .addListener(ChannelFutureListener.CLOSE);
      return;
    }
    totalConnections.increment();
    channel.closeFuture().addListener(closed -> openConnections.decrementAndGet());
    Worker worker = requireNonNull(workers.get(loop));
    ClientConnection connection =
        new ClientConnection(
            loop,
            channel,
            dialect,
            client -> new ProtocolDetector(worker, client, loginFor(client)));
    worker.welcome(connection);
    Tls tls = security.tls();
    if (tls != null) {
      channel.pipeline().addLast(tls.newServerHandler(loop.allocator, connection.clientAddress()));
    }
    channel.pipeline().addLast(connection);
  }
}
