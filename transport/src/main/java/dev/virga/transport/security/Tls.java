package dev.virga.transport.security;

import static java.util.Objects.requireNonNull;

import com.google.common.net.HostAndPort;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * TLS 1.2 or 1.3, from PEM files. A member shows the same certificate as a server and as a client.
 */
public final class Tls {
  private static final String[] PROTOCOLS = {"TLSv1.3", "TLSv1.2"};

  /** A certificate chain and its unencrypted PKCS#8 key. */
  public record Identity(Path certificate, Path key) {}

  private final @Nullable SslContext server;
  private final JdkSslContext client;
  private final @Nullable String peerName;

  /**
   * Reads the files. The message of a failure is one line for the operator.
   *
   * @param authority whose certificates are trusted; null for the JDK's usual ones
   * @param peerName what nodes' certificates must name, if not their IP addresses
   */
  public Tls(
      @Nullable Identity identity,
      @Nullable Path authority,
      boolean requireClientCertificates,
      @Nullable String peerName)
      throws IOException {
    this.peerName = peerName;
    try {
      SslContextBuilder asClient = common(SslContextBuilder.forClient(), authority);
      if (identity == null) {
        server = null;
      } else {
        asClient.keyManager(identity.certificate().toFile(), identity.key().toFile());
        server =
            common(
                    SslContextBuilder.forServer(
                        identity.certificate().toFile(), identity.key().toFile()),
                    authority)
                .clientAuth(requireClientCertificates ? ClientAuth.REQUIRE : ClientAuth.NONE)
                .build();
      }
      client = (JdkSslContext) asClient.build();
    } catch (IllegalArgumentException e) {
      throw new IOException(
          e.getMessage() + "; TLS needs PEM files, the key as unencrypted PKCS#8", e);
    }
  }

  public SslHandler newServerHandler(ByteBufAllocator allocator) {
    return requireNonNull(server, "a server needs a certificate").newHandler(allocator);
  }

  /** Netty checks the name in the peer's certificate by default. */
  public SslHandler newClientHandler(ByteBufAllocator allocator, InetSocketAddress peer) {
    return client.newHandler(
        allocator, peerName == null ? peer.getHostString() : peerName, peer.getPort());
  }

  public Socket wrap(Socket plain, HostAndPort peer) throws IOException {
    SSLSocket socket =
        (SSLSocket)
            client
                .context()
                .getSocketFactory()
                .createSocket(
                    plain, peerName == null ? peer.getHost() : peerName, peer.getPort(), true);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    parameters.setProtocols(PROTOCOLS);
    socket.setSSLParameters(parameters);
    socket.startHandshake();
    return socket;
  }

  private static SslContextBuilder common(SslContextBuilder builder, @Nullable Path authority) {
    builder.sslProvider(SslProvider.JDK).protocols(PROTOCOLS);
    return authority == null ? builder : builder.trustManager(authority.toFile());
  }
}
