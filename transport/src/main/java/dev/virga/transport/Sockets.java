package dev.virga.transport;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;

/** Picks the socket implementation: native epoll where there is one, else the JDK's NIO. */
public final class Sockets {
  private static final boolean EPOLL = Epoll.isAvailable();

  private Sockets() {}

  public static EventLoopGroup newGroup(int threads, String name) {
    return new MultiThreadIoEventLoopGroup(
        threads,
        new DefaultThreadFactory(name),
        EPOLL ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
  }

  public static Class<? extends ServerChannel> serverChannel() {
    return EPOLL ? EpollServerSocketChannel.class : NioServerSocketChannel.class;
  }

  static Class<? extends Channel> clientChannel() {
    return EPOLL ? EpollSocketChannel.class : NioSocketChannel.class;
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
