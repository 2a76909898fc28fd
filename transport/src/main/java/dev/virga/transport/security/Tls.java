package dev.virga.transport.security;

import static java.util.Objects.requireNonNull;

import com.google.common.net.HostAndPort;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * TLS 1.2 or 1.3, from PEM files. A member shows the same certificate as a server and as a client.
 * The files are followed: each new connection uses the last set of them that was fit for use.
 */
public final class Tls {
  private static final Logger log = LoggerFactory.getLogger(Tls.class);

  private static final String[] PROTOCOLS = {"TLSv1.3", "TLSv1.2"};

  /** A certificate with its chain, and its unencrypted key. The two may be one file. */
  public record Identity(Path certificate, Path key) {}

  /** Made anew at each change, so that no session is resumed under an authority that is gone. */
  record Contexts(
      @Nullable KeyManagerFactory keys,
      @Nullable SslContext server,
      JdkSslContext client,
      @Nullable Instant expiry,
      AtomicBoolean expiryIsLogged) {}

  final Followed<Contexts> contexts;

  private final FailedLogins failures = new FailedLogins("TLS handshake");
  private final @Nullable String peerName;
  private final InstantSource clock;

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
    this(identity, authority, requireClientCertificates, peerName, InstantSource.system());
    contexts.start();
  }

  Tls(
      @Nullable Identity identity,
      @Nullable Path authority,
      boolean requireClientCertificates,
      @Nullable String peerName,
      InstantSource clock)
      throws IOException {
    this.peerName = peerName;
    this.clock = clock;
    List<Path> files = new ArrayList<>();
    if (identity != null) {
      files.addAll(List.of(identity.certificate(), identity.key()));
    }
    if (authority != null) {
      files.add(authority);
    }
    ClientAuth clientAuth = requireClientCertificates ? ClientAuth.REQUIRE : ClientAuth.NONE;
    contexts =
        new Followed<>(
            "the TLS certificates",
            files,
            present ->
                contextsOf(Certificates.read(identity, authority, clock.instant()), clientAuth));
  }

  private Tls(Contexts fixed) throws IOException {
    peerName = null;
    clock = InstantSource.system();
    contexts = new Followed<>("the TLS certificates", List.of(), present -> fixed);
  }

  /** Shows the same certificate, and talks only to those who show it too. Null without one. */
  @Nullable Tls trustingOnlyItself() throws IOException {
    Contexts present = contexts.get();
    KeyManagerFactory keys = present.keys();
    if (keys == null) {
      return null;
    }
    TrustManager trust = new SelfTrust(keys);
    SslContext server =
        build(SslContextBuilder.forServer(keys).clientAuth(ClientAuth.REQUIRE).trustManager(trust));
    SslContext client = build(SslContextBuilder.forClient().keyManager(keys).trustManager(trust));
    return new Tls(
        new Contexts(keys, server, (JdkSslContext) client, present.expiry(), new AtomicBoolean()));
  }

  /** When the certificate in use, or one of its chain, expires. Null if there is none. */
  public @Nullable Instant expiry() {
    return contexts.get().expiry();
  }

  /** For a library that does its own TLS, as client or server. Ask anew for each connection. */
  public SSLContext context() {
    return contexts.get().client().context();
  }

  /** Those of clients that a server has refused, or that have refused it. */
  public long failedHandshakes() {
    return failures.count();
  }

  public SslHandler newServerHandler(ByteBufAllocator allocator, String clientAddress) {
    Contexts present = contexts.get();
    SslContext server = requireNonNull(present.server(), "a server needs a certificate");
    if (clock.instant().isAfter(requireNonNull(present.expiry()))
        && !present.expiryIsLogged().getAndSet(true)) {
      log.error("The TLS certificate expired on {}; replace its file", present.expiry());
    }
    SslHandler handler = new HalfClosingSslHandler(server.newEngine(allocator));
    handler.handshakeFuture().addListener(done -> noteIfFailed(done.cause(), clientAddress));
    return handler;
  }

  /**
   * Netty checks the name in the peer's certificate by default. It leaves the answer to a
   * close_notify to us, after which no reply can come.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // The handlers hear of the close.
  public SslHandler newClientHandler(ByteBufAllocator allocator, InetSocketAddress peer) {
    SslHandler handler =
        contexts
            .get()
            .client()
            .newHandler(
                allocator, peerName == null ? peer.getHostString() : peerName, peer.getPort());
    Future<Channel> notified = handler.sslCloseFuture();
    notified.addListener(
        unused -> {
          if (notified.isSuccess()) {
            notified.getNow().close();
          }
        });
    return handler;
  }

  public Socket wrap(Socket plain, HostAndPort peer) throws IOException {
    SSLSocket socket =
        (SSLSocket)
            context()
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

  /** A probe that only connects and closes is no failure. */
  private void noteIfFailed(@Nullable Throwable cause, String clientAddress) {
    if (cause instanceof NotSslRecordException) {
      // Netty's message may show what the client sent, which can be a password.
      failures.noteBecause("the client does not speak TLS", clientAddress);
    } else if (cause instanceof SSLException) {
      failures.noteBecause(String.valueOf(cause.getMessage()), clientAddress);
    }
  }

  private static Contexts contextsOf(Certificates certificates, ClientAuth clientAuth)
      throws SSLException {
    SslContext server =
        certificates.keys() == null
            ? null
            : build(
                SslContextBuilder.forServer(certificates.keys())
                    .clientAuth(clientAuth)
                    .trustManager(certificates.trust()));
    SslContext client =
        build(
            SslContextBuilder.forClient()
                .keyManager(certificates.keys())
                .trustManager(certificates.trust()));
    return new Contexts(
        certificates.keys(),
        server,
        (JdkSslContext) client,
        certificates.expiry(),
        new AtomicBoolean());
  }

  private static SslContext build(SslContextBuilder builder) throws SSLException {
    return builder.sslProvider(SslProvider.JDK).protocols(PROTOCOLS).build();
  }
}
