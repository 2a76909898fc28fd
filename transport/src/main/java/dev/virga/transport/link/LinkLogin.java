package dev.virga.transport.link;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyFramer;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.SaslLogin;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.PendingWriteQueue;
import java.nio.channels.ClosedChannelException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Logs a link in to its node, holds the link's requests back meanwhile, and then steps aside. */
@SuppressWarnings("FutureReturnValueIgnored") // Failures reach the pipeline's last handler.
final class LinkLogin extends ChannelDuplexHandler {
  private static final int MAX_REPLY_BYTES = 4096;

  private final SaslLogin login;
  private final Output received = new Output();

  @SuppressWarnings("NullAway.Init") // Set when the handler is added.
  private PendingWriteQueue held;

  LinkLogin(Credentials credentials) {
    login = new SaslLogin(credentials);
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    held = new PendingWriteQueue(context);
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    send(context, login.firstRequest());
    context.fireChannelActive();
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    held.add(message, promise);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf buffer = (ByteBuf) message;
    received.put(buffer.toString(ISO_8859_1));
    buffer.release();
    if (new ReplyFramer().frame(Input.of(received.written()), ReplyShape.SASL) > 0) {
      Slice reply = received.written().copy();
      received.clear();
      login
          .nextOffThread(reply)
          .whenCompleteAsync(
              (next, failure) -> proceed(context, next, failure), context.executor());
    } else if (received.length() > MAX_REPLY_BYTES) {
      throw new MalformedReply();
    }
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    held.removeAndFailAll(new ClosedChannelException());
  }

  private void proceed(
      ChannelHandlerContext context, Optional<Slice> next, @Nullable Throwable failure) {
    if (context.isRemoved()) {
      return;
    }
    if (failure != null) {
      context.fireExceptionCaught(failure);
    } else if (next.isPresent()) {
      send(context, next.get());
    } else {
      held.removeAndWriteAll();
      context.flush();
      context.pipeline().remove(this);
    }
  }

  private static void send(ChannelHandlerContext context, Slice request) {
    context.writeAndFlush(Unpooled.wrappedBuffer(request.toArray()), context.voidPromise());
  }
}
