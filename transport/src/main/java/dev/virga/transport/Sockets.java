package dev.virga.transport;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringIoHandler;
import io.netty.channel.uring.IoUringServerSocketChannel;
import io.netty.channel.uring.IoUringSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/**
 * Picks the socket implementation: native epoll where there is one, else the JDK's NIO. The system
 * property {@code virga.sockets} can ask for {@code io_uring} or {@code nio} instead.
 */
public final class Sockets {
  private record Kind(
      Supplier<IoHandlerFactory> handlers,
      Class<? extends ServerChannel> server,
      Class<? extends Channel> client) {}

  private static final Kind KIND = choose(System.getProperty("virga.sockets", "epoll"));

  private Sockets() {}

  private static Kind choose(String wanted) {
    if (wanted.equals("io_uring") && IoUring.isAvailable()) {
      return new Kind(
          IoUringIoHandler::newFactory,
          IoUringServerSocketChannel.class,
          IoUringSocketChannel.class);
    }
    if (!wanted.equals("nio") && !wanted.equals("epoll")) {
      LoggerFactory.getLogger(Sockets.class)
          .warn("Sockets of the kind {} are not available", wanted);
    }
    return !wanted.equals("nio") && Epoll.isAvailable()
        ? new Kind(
            EpollIoHandler::newFactory, EpollServerSocketChannel.class, EpollSocketChannel.class)
        : new Kind(NioIoHandler::newFactory, NioServerSocketChannel.class, NioSocketChannel.class);
  }

  public static EventLoopGroup newGroup(int threads, String name) {
    return new MultiThreadIoEventLoopGroup(
        threads, new DefaultThreadFactory(name), KIND.handlers().get());
  }

  public static Class<? extends ServerChannel> serverChannel() {
    return KIND.server();
  }

  static Class<? extends Channel> clientChannel() {
    return KIND.client();
  }

  /** Pooled, in chunks of 1 MB, so that an idle server holds little. */
  public static ByteBufAllocator newAllocator(int threads) {
    int pageBytes = 8192;
    int pagesPerChunkShift = 7;
    return new PooledByteBufAllocator(
        true, 0, threads, pageBytes, pagesPerChunkShift, 64, 8, false);
  }

  static void configure(Channel channel, ByteBufAllocator allocator) {
    channel.config().setAllocator(allocator);
    channel
        .config()
        .setRecvByteBufAllocator(
            new FixedRecvByteBufAllocator(Inbound.READ_BYTES).maxMessagesPerRead(8));
    channel.config().setOption(ChannelOption.TCP_NODELAY, true);
    channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
  }
}
