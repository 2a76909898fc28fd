package dev.virga.transport.security;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.ssl.SslHandler;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;

/**
 * A server's TLS, in which a client's close_notify is what a half-close is in plain TCP: the
 * requests before it are answered, and closing the channel then sends our own close_notify.
 */
final class HalfClosingSslHandler extends SslHandler {
  private static final byte ALERT_RECORD = 21;

  private boolean inputEnded;

  HalfClosingSslHandler(SSLEngine engine) {
    super(engine);
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) throws Exception {
    super.handlerAdded(context);
    sslCloseFuture()
        .addListener(
            notified -> {
              if (notified.isSuccess()) {
                endInput(context);
              }
            });
  }

  /**
   * Under TLS 1.2 the JDK shuts both directions at a close_notify, with replies still owed, so it
   * must not see one. An alert shows in its record's first byte there, and any that comes after the
   * handshake is the client's last word. Netty calls this for one record at a time.
   */
  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out)
      throws SSLException {
    if (inputEnded || startsWithAlert(in)) {
      in.skipBytes(in.readableBytes());
      endInput(context);
    } else {
      super.decode(context, in, out);
    }
  }

  private boolean startsWithAlert(ByteBuf in) {
    return in.isReadable()
        && in.getByte(in.readerIndex()) == ALERT_RECORD
        && handshakeFuture().isSuccess();
  }

  private void endInput(ChannelHandlerContext context) {
    if (!inputEnded) {
      inputEnded = true;
      context.fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    }
  }
}
