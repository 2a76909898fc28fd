package dev.virga.cluster.znode;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import dev.virga.cluster.ConnectString;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.apache.zookeeper.ClientCnxnSocketNetty;
import org.apache.zookeeper.client.ZKClientConfig;
import org.jspecify.annotations.Nullable;

/** Has a ZooKeeper client speak TLS, with a context of ours in place of key store files. */
final class SecureClientConfig extends ZKClientConfig {
  private static final String SUPPLIER_CLASS = "zookeeper.ssl.context.supplier.class";
  private static final int PROBE_MILLIS = 1000;

  /**
   * ZooKeeper takes only the name of a class, which it instantiates right after asking for it. This
   * tells that instance which client is connecting.
   */
  private static final ThreadLocal<Supplier<SSLContext>> CONNECTING = new ThreadLocal<>();

  /** Public for ZooKeeper's sake. */
  public static final class ContextSupplier implements Supplier<SSLContext> {
    @Override
    public SSLContext get() {
      return requireNonNull(CONNECTING.get()).get();
    }
  }

  private final Supplier<SSLContext> context;

  SecureClientConfig(Supplier<SSLContext> context) {
    this.context = context;
    setProperty(SECURE_CLIENT, "true");
    setProperty(ZOOKEEPER_CLIENT_CNXN_SOCKET, ClientCnxnSocketNetty.class.getName());
    setProperty(SUPPLIER_CLASS, ContextSupplier.class.getName());
  }

  @Override
  public @Nullable String getProperty(String key) {
    if (key.equals(SUPPLIER_CLASS)) {
      CONNECTING.set(context);
    }
    return super.getProperty(key);
  }

  /**
   * Why the handshake fails with the first of these servers that is up; null if none is. The client
   * itself only ever tries again.
   */
  @Nullable String handshakeFault(List<HostAndPort> servers) {
    for (HostAndPort server : servers) {
      int port = server.getPortOrDefault(ConnectString.DEFAULT_PORT);
      try (Socket plain = new Socket()) {
        plain.connect(new InetSocketAddress(server.getHost(), port), PROBE_MILLIS);
        plain.setSoTimeout(PROBE_MILLIS);
        return handshakeFault(plain, server.getHost(), port);
      } catch (IOException down) {
        // The next one, then.
      }
    }
    return null;
  }

  private @Nullable String handshakeFault(Socket plain, String host, int port) {
    try (SSLSocket socket =
        (SSLSocket) context.get().getSocketFactory().createSocket(plain, host, port, true)) {
      SSLParameters parameters = socket.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      socket.setSSLParameters(parameters);
      // In TLS 1.3 a client hears that its certificate was refused only when it reads.
      socket.getOutputStream().write(new byte[] {'r', 'u', 'o', 'k'});
      socket.getInputStream().read();
      return null;
    } catch (IOException e) {
      return Throwables.getRootCause(e).getMessage();
    }
  }
}
