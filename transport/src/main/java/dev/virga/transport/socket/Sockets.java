package dev.virga.transport.socket;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import dev.virga.transport.StartupException;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.DuplexChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringChannelOption;
import io.netty.channel.uring.IoUringServerSocketChannel;
import io.netty.channel.uring.IoUringSocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.Locale;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Event loops, and the kind of socket that goes with them. That is the first that works of
 * io_uring, epoll and the JDK's NIO; the system property {@code virga.sockets} can name a later one
 * to start from.
 */
public final class Sockets {
  private static final Logger log = LoggerFactory.getLogger(Sockets.class);

  private static final String PROPERTY = "virga.sockets";

  /**
   * The kernel would take megabytes, behind which a slow reader looks like one that has stalled.
   */
  private static final long MAX_UNSENT_BYTES = 256 << 10;

  static {
    // Out of file descriptors, Netty's multishot accept would retry and log without a pause.
    System.getProperties().putIfAbsent("io.netty.iouring.acceptMultiShotEnabled", "false");
  }

  private enum Kind {
    IO_URING,
    EPOLL,
    NIO
  }

  private final Kind kind;
  private final EventLoopGroup group;

  private Sockets(Kind kind, int threads, String name) {
    this.kind = kind;
    IoHandlerFactory handlers =
        switch (kind) {
          case IO_URING -> SteadyUring.newFactory();
          case EPOLL -> SteadyEpoll.newFactory();
          case NIO -> NioIoHandler.newFactory();
        };
    group = new MultiThreadIoEventLoopGroup(threads, new DefaultThreadFactory(name), handlers);
  }

  /** Starts the loops, whose threads get this name. */
  public static Sockets open(int threads, String name) {
    Kind wanted = wanted();
    if (wanted == Kind.IO_URING && IoUring.isAvailable()) {
      try {
        return new Sockets(Kind.IO_URING, threads, name);
      } catch (IllegalStateException e) {
        // The probe's ring is tiny. Real ones can pass the limit on locked memory.
        log.info("Falling back from io_uring to epoll: {}", String.valueOf(e.getCause()));
      }
    }
    return new Sockets(
        wanted != Kind.NIO && Epoll.isAvailable() ? Kind.EPOLL : Kind.NIO, threads, name);
  }

  private static Kind wanted() {
    String name = System.getProperty(PROPERTY, "io_uring");
    try {
      return Kind.valueOf(name.toUpperCase(Locale.ROOT));
    } catch (IllegalArgumentException e) {
      throw new StartupException(
          PROPERTY + " is '" + Printable.of(Slice.of(name)) + "'; use io_uring, epoll or nio", e);
    }
  }

  /** As the system property spells it. */
  public String name() {
    return kind.name().toLowerCase(Locale.ROOT);
  }

  public EventLoopGroup group() {
    return group;
  }

  public Class<? extends ServerChannel> serverChannel() {
    return switch (kind) {
      case IO_URING -> IoUringServerSocketChannel.class;
      case EPOLL -> EpollServerSocketChannel.class;
      case NIO -> NioServerSocketChannel.class;
    };
  }

  public Class<? extends Channel> clientChannel() {
    return switch (kind) {
      case IO_URING -> IoUringSocketChannel.class;
      case EPOLL -> EpollSocketChannel.class;
      case NIO -> NioSocketChannel.class;
    };
  }

  /** Pooled, in chunks of 1 MB, so that an idle server holds little. */
  public static ByteBufAllocator newAllocator(int threads) {
    int pageBytes = 8192;
    int pagesPerChunkShift = 7;
    return new PooledByteBufAllocator(
        true, 0, threads, pageBytes, pagesPerChunkShift, 64, 8, false);
  }

  public static void configure(Channel channel, ByteBufAllocator allocator) {
    channel.config().setAllocator(allocator);

    channel.config().setOption(ChannelOption.TCP_NODELAY, true);
    channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
    // Each kind of socket ignores the other's option, and NIO has none.
    channel.config().setOption(IoUringChannelOption.TCP_NOTSENT_LOWAT, MAX_UNSENT_BYTES);
    channel.config().setOption(EpollChannelOption.TCP_NOTSENT_LOWAT, MAX_UNSENT_BYTES);
  }

  /** Tells the peer that nothing more will come, and leaves the channel open for reading. */
  @SuppressWarnings("FutureReturnValueIgnored") // A peer that has gone need not be told.
  public static void endOutput(Channel channel) {
    SslHandler tls = channel.pipeline().get(SslHandler.class);
    if (tls != null) {
      tls.closeOutbound();
    } else {
      ((DuplexChannel) channel).shutdownOutput();
    }
  }
}
