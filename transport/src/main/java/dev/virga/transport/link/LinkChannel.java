package dev.virga.transport.link;

import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Spliced;
import dev.virga.protocol.text.reply.ReplyFramer;
import dev.virga.transport.link.Call.Failure;
import dev.virga.transport.security.SaslLogin;
import dev.virga.transport.security.Security;
import dev.virga.transport.socket.BufferBudget;
import dev.virga.transport.socket.Inbound;
import dev.virga.transport.socket.Loop;
import dev.virga.transport.socket.Outbound;
import dev.virga.transport.socket.Sockets;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One TCP connection of a {@link NodeLink}: it cuts the node's bytes into whole replies. */
@SuppressWarnings(
    "FutureReturnValueIgnored") // Netty reports failures to the listeners and handlers.
final class LinkChannel extends ChannelInboundHandlerAdapter {
  private static final Logger log = LoggerFactory.getLogger(LinkChannel.class);

  final Outbound outbound;

  private final Loop loop;
  private final NodeLink link;
  private final Channel channel;
  private final Inbound inbound;
  private final BufferBudget.Account account;
  private final ReplyFramer framer = new ReplyFramer();
  private final @Nullable LoginRenewal renewal;
  private long receivedBytes;

  /** Whether the reply that is arriving is being thrown away for lack of room. */
  private boolean dropping;

  /** A channel can stay open, and deliver, for a while after it was told to close. */
  private boolean givenUp;

  LinkChannel(Loop loop, InetSocketAddress address, Security security, NodeLink link) {
    this.loop = loop;
    this.link = link;
    inbound = new Inbound(loop);
    account = loop.budget.new Account();
    renewal =
        security.passwordFile() == null
            ? null
            : new LoginRenewal(loop, link, security.passwordFile());
    ChannelInitializer<Channel> pipeline =
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel opened) {
            Sockets.configure(opened, loop.allocator);
            inbound.sizeReadsOf(opened);
            // What has not left when the connection is given up must never arrive.
            opened.config().setOption(ChannelOption.SO_LINGER, 0);
            if (security.tls() != null) {
              SslHandler tls = security.tls().newClientHandler(loop.allocator, address);
              tls.setCloseNotifyFlushTimeoutMillis(1);
              opened.pipeline().addLast(tls);
            }
            if (security.credentials() != null) {
              opened.pipeline().addLast(new LinkLogin(security.credentials()));
            }
            opened.pipeline().addLast(LinkChannel.this);
          }
        };
    ChannelFuture connecting =
        new Bootstrap()
            .group(loop.executor)
            .channel(loop.sockets.clientChannel())
            .handler(pipeline)
            .connect(address);
    channel = connecting.channel();
    outbound = new Outbound(loop, channel);
    // Deferred: a failure can be known before the link has this object, and on another thread.
    connecting.addListener(
        done ->
            loop.executor.execute(
                done.isSuccess() ? outbound::flush : () -> link.lost(this, Failure.UNREACHABLE)));
  }

  /** The bytes that have crossed the connection, in either direction. */
  long trafficBytes() {
    return receivedBytes + outbound.queuedBytes() - outbound.backlogBytes();
  }

  void close() {
    givenUp = true;
    if (renewal != null) {
      renewal.stop();
    }
    if (channel.isRegistered()) {
      channel.close();
    }
    account.settle(0);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf buffer = (ByteBuf) message;
    if (givenUp) {
      buffer.release(); // The link's calls are another connection's by now.
      return;
    }
    receivedBytes += buffer.readableBytes();
    inbound.append(buffer);
    Input input = inbound.input;
    while (input.remaining() > 0 && !givenUp) {
      Call call = link.oldestCall();
      if (call == null) {
        throw new MalformedReply();
      }
      int length = framer.frame(input, call.shape, call.takesSpliced() && !dropping);
      if (length < 0) {
        break;
      }
      Spliced spliced = input.spliced(0, length);
      if (dropping) {
        call.failed(Failure.NO_ROOM);
      } else if (spliced != null) {
        call.replied(spliced);
      } else {
        call.replied(input.peek(0, length));
      }
      dropping = false;
      input.consume(length);
      link.oldestCallEnded();
    }
    keepUnfinishedReply();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    inbound.discard();
    link.lost(this, Failure.UNREACHABLE);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    inbound.discard();
    Throwable reason =
        (cause instanceof DecoderException || cause instanceof UncheckedIOException)
                && cause.getCause() != null
            ? cause.getCause()
            : cause;
    Failure failure = Failure.BROKEN_REPLY;
    if (reason instanceof SaslLogin.Refused || reason instanceof SSLException) {
      log.warn("Cannot use the node at {}: {}", channel.remoteAddress(), reason.getMessage());
      failure = Failure.REFUSED;
    } else if (reason instanceof IOException) {
      failure = Failure.UNREACHABLE;
    } else if (reason instanceof MalformedReply) {
      log.warn("Dropping the connection to {}, which sent a broken reply", channel.remoteAddress());
    } else {
      log.error("Dropping the connection to {}", channel.remoteAddress(), cause);
    }
    link.lost(this, failure);
  }

  /** The link is shared, so it cannot pause for room. It lets a reply go by instead. */
  private void keepUnfinishedReply() {
    if (dropping) {
      framer.dropFramed(inbound.input);
    }
    int size = inbound.sizeToAskFor(false);
    Call call = link.oldestCall();
    if (size > 0 && call != null && size <= call.assuredBytes()) {
      inbound.makeRoom(size);
    } else if (size > 0
        && (account.tryReserve(size) || (dropping && size <= loop.budget.limitBytes()))) {
      inbound.makeRoom(size);
    } else if (size > 0 && dropping) {
      link.lost(this, Failure.NO_ROOM);
    } else if (size > 0) {
      dropping = true;
    }
    inbound.keep(false);
    account.settle(givenUp ? 0 : inbound.heldBytes());
  }
}
