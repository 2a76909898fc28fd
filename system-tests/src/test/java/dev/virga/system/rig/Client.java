package dev.virga.system.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A plain client on a real socket. In requests and replies, {@code |} stands for a line end. */
public final class Client implements AutoCloseable {
  private static final String END_MARK = "VERSION 1.15.0-virga\r\n";

  public final Socket socket = new Socket();

  private final InputStream in;

  public Client(int port) {
    try {
      socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      socket.setTcpNoDelay(true);
      socket.setSoTimeout((int) Timeouts.PATIENCE.toMillis());
      in = new BufferedInputStream(socket.getInputStream());
    } catch (IOException e) {
      close();
      throw new UncheckedIOException(e);
    }
  }

  public Client(InetSocketAddress address) {
    this(address.getPort());
  }

  /** One request on a connection of its own. */
  public static String ask(int port, String request) {
    try (Client client = new Client(port)) {
      return client.ask(request);
    }
  }

  /** All that the requests are answered with, which may be nothing. No pipe may be left open. */
  public String ask(String requests) {
    send(requests + "|version");
    StringBuilder reply = new StringBuilder();
    // Some replies end without a line end, and so share a line with the mark.
    String line;
    do {
      line = rawLine();
      reply.append(line);
    } while (!line.endsWith(END_MARK));
    return reply
        .substring(0, reply.length() - END_MARK.length())
        .replace("\r\n", "|")
        .replaceFirst("\\|\\z", "");
  }

  public String set(String key, String value) {
    send("set " + key + " 0 0 " + value.length() + "|" + value);
    return line();
  }

  /** Null for a miss. */
  public String get(String key) {
    return get(List.of(key)).get(key);
  }

  public Map<String, String> get(Collection<String> keys) {
    send("get " + String.join(" ", keys));
    return values();
  }

  /** Reads the reply to a get. */
  public Map<String, String> values() {
    Map<String, String> values = new LinkedHashMap<>();
    for (String line = line(); !line.equals("END"); line = line()) {
      List<String> words = Splitter.on(' ').splitToList(line);
      assertThat(words.get(0)).as(line).isEqualTo("VALUE");
      values.put(words.get(1), read(Integer.parseInt(words.get(3))));
      line();
    }
    return values;
  }

  public Map<String, String> stats(String subcommand) {
    Map<String, String> stats = new LinkedHashMap<>();
    send("stats " + subcommand);
    for (String line = line(); !line.equals("END"); line = line()) {
      assertThat(line).startsWith("STAT ");
      stats.put(line.split(" ", 3)[1], line.split(" ", 3)[2]);
    }
    return stats;
  }

  public long stat(String name) {
    return Long.parseLong(stats("").get(name));
  }

  public void send(String requests) {
    sendRaw(requests.replace("|", "\r\n") + "\r\n");
  }

  public void sendRaw(String bytes) {
    try {
      socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public String line() {
    String line = rawLine();
    return line.substring(0, line.length() - 2);
  }

  public String read(int bytes) {
    try {
      return new String(in.readNBytes(bytes), ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public boolean hasInput() {
    try {
      return in.available() > 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** What comes until the server closes the connection. */
  public String rest() {
    ByteArrayOutputStream rest = new ByteArrayOutputStream();
    try {
      in.transferTo(rest);
    } catch (SocketTimeoutException e) {
      throw new AssertionError("the connection is still open", e);
    } catch (IOException reset) {
      // A server that closes with input unread resets the connection.
    }
    return rest.toString(ISO_8859_1);
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String rawLine() {
    StringBuilder line = new StringBuilder();
    try {
      for (int previous = 0, next = in.read(); next >= 0; previous = next, next = in.read()) {
        line.append((char) next);
        if (previous == '\r' && next == '\n') {
          return line.toString();
        }
      }
      throw new EOFException("the connection was closed after: " + line);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
