package dev.virga.dist;

import static java.util.Objects.requireNonNull;

import dev.virga.transport.security.Tls;
import java.util.Properties;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.server.NettyServerCnxnFactory;
import org.apache.zookeeper.server.ServerCnxn;
import org.apache.zookeeper.server.auth.X509AuthenticationProvider;
import org.jspecify.annotations.Nullable;

/**
 * TLS for a ZooKeeper server's clients and its ensemble. ZooKeeper keeps these settings in system
 * properties and takes classes by name, so a process can have only one such server.
 */
record ZooKeeperTls(Tls tls, Mode mode, boolean requireClientCertificates) {
  /** Servers in neighbouring modes understand each other, and {@code ACCEPT} a plain one. */
  enum Mode {
    ACCEPT,
    PREFER,
    REQUIRE
  }

  private static volatile @Nullable SSLContext context;

  /** Public for ZooKeeper's sake. */
  public static final class ContextSupplier implements Supplier<SSLContext> {
    @Override
    public SSLContext get() {
      return requireNonNull(context);
    }
  }

  /** The handshake has checked the certificate. ZooKeeper would again, against a key store file. */
  public static final class CheckedByHandshake extends X509AuthenticationProvider {
    public CheckedByHandshake() {
      super(null, null);
    }

    @Override
    public KeeperException.Code handleAuthentication(ServerCnxn connection, byte[] unused) {
      return KeeperException.Code.OK;
    }
  }

  void configure(Properties settings) {
    context = new RenewedContext(tls::context);
    settings.setProperty("serverCnxnFactory", NettyServerCnxnFactory.class.getName());
    settings.setProperty("ssl.context.supplier.class", ContextSupplier.class.getName());
    settings.setProperty("ssl.quorum.context.supplier.class", ContextSupplier.class.getName());
    settings.setProperty("ssl.clientAuth", requireClientCertificates ? "need" : "none");
    settings.setProperty("authProvider.x509", CheckedByHandshake.class.getName());
    settings.setProperty("sslQuorum", Boolean.toString(mode != Mode.ACCEPT));
    if (mode == Mode.REQUIRE) {
      settings.put("secureClientPort", settings.remove("clientPort"));
      settings.put("secureClientPortAddress", settings.remove("clientPortAddress"));
    } else {
      settings.setProperty("client.portUnification", "true");
      settings.setProperty("portUnification", "true");
    }
  }
}
