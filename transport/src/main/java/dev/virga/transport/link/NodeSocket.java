package dev.virga.transport.link;

import com.google.common.net.HostAndPort;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyFramer;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.SaslLogin;
import dev.virga.transport.security.Security;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A blocking connection to one server, for tools and background threads. Not thread-safe. */
public final class NodeSocket implements AutoCloseable {
  private static final int READ_BYTES = 64 << 10;
  private static final int MAX_REPLY_BYTES = 160 << 20;

  private final Socket socket;
  private final Security security;
  private final Input input = new Input();
  private final ReplyFramer framer = new ReplyFramer();
  private @Nullable Credentials tried;

  /**
   * Connects, and logs in if there are credentials.
   *
   * @param timeout for connecting, and for each wait for more of a reply
   */
  public NodeSocket(String address, Duration timeout, Security security) throws IOException {
    this.security = security;
    HostAndPort server = HostAndPort.fromString(address);
    Socket plain = new Socket();
    try {
      plain.connect(
          new InetSocketAddress(server.getHost(), server.getPort()), (int) timeout.toMillis());
      plain.setSoTimeout((int) timeout.toMillis());
      plain.setTcpNoDelay(true);
      socket = security.tls() == null ? plain : security.tls().wrap(plain, server);
      logIn();
    } catch (IOException | RuntimeException e) {
      plain.close();
      throw e;
    }
  }

  /**
   * Logs in again if the password has changed, so that a long session outlasts the old one. No
   * reply may be owed. If the server does not know the new password yet, the old login stays.
   */
  public void renewLogin() throws IOException {
    try {
      logIn();
    } catch (SaslLogin.Refused notYet) {
      // The server has logged it.
    }
  }

  public void send(Slice bytes) throws IOException {
    socket.getOutputStream().write(bytes.array(), bytes.offset(), bytes.length());
  }

  /** The next whole reply, which is good until the one after it is read. */
  public Slice receive(ReplyShape shape) throws IOException {
    try {
      int length = input.remaining() == 0 ? -1 : framer.frame(input, shape);
      while (length < 0) {
        fill();
        length = framer.frame(input, shape);
      }
      Slice reply = input.peek(0, length);
      input.consume(length);
      return reply;
    } catch (MalformedReply e) {
      throw new IOException(
          "the reply makes no sense; is this a Virga server, and is TLS set alike?", e);
    }
  }

  public Slice ask(String line, ReplyShape shape) throws IOException {
    send(Replies.line(line));
    return receive(shape);
  }

  /** For replies that have no end of their own: all that comes before the reply to a version. */
  public Slice askFreeForm(String line) throws IOException {
    send(Replies.line(line + "\r\nversion"));
    return receiveUpTo(Replies.VERSION);
  }

  /** All that comes before this, after which the server must send no more. */
  public Slice receiveUpTo(Slice end) throws IOException {
    int mark = end.length();
    while (input.remaining() < mark || !input.peek(input.remaining() - mark, mark).equals(end)) {
      fill();
    }
    Slice reply = input.peek(0, input.remaining() - mark);
    input.consume(input.remaining());
    return reply;
  }

  /** Waits for some bytes, and drops them. */
  public void skipSome() throws IOException {
    fill();
    input.wrap(input.array(), 0, 0);
  }

  /** From any thread. */
  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException alreadyBroken) {
      // Which is what closing is for.
    }
  }

  private void logIn() throws IOException {
    Credentials credentials = security.credentials();
    if (credentials == null || credentials.equals(tried)) {
      return;
    }
    tried = credentials;
    SaslLogin login = new SaslLogin(credentials);
    for (Slice request = login.firstRequest();
        request != null;
        request = login.next(receive(ReplyShape.SASL))) {
      send(request);
    }
  }

  private void fill() throws IOException {
    int remaining = input.remaining();
    if (Math.max(remaining, input.wanted()) > MAX_REPLY_BYTES) {
      throw new IOException("the reply is over " + (MAX_REPLY_BYTES >> 20) + " MB");
    }
    if (input.array().length - input.limit() < READ_BYTES) {
      int size = Math.max(input.wanted(), 2 * remaining) + READ_BYTES;
      byte[] array = size > input.array().length ? new byte[size] : input.array();
      System.arraycopy(input.array(), input.position(), array, 0, remaining);
      input.wrap(array, 0, remaining);
    }
    int read =
        socket
            .getInputStream()
            .read(input.array(), input.limit(), input.array().length - input.limit());
    if (read < 0) {
      throw new EOFException("the connection was closed");
    }
    input.wrap(input.array(), input.position(), input.limit() + read);
  }
}
