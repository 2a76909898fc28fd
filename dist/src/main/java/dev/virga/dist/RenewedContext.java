package dev.virga.dist;

import java.security.SecureRandom;
import java.util.function.Supplier;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;

/** Stands for whichever context is the latest. ZooKeeper's quorum asks for one only once. */
final class RenewedContext extends SSLContext {
  RenewedContext(Supplier<SSLContext> latest) {
    super(new Forwarder(latest), latest.get().getProvider(), latest.get().getProtocol());
  }

  private static final class Forwarder extends SSLContextSpi {
    private final Supplier<SSLContext> latest;

    Forwarder(Supplier<SSLContext> latest) {
      this.latest = latest;
    }

    @Override
    protected void engineInit(KeyManager[] keys, TrustManager[] trust, SecureRandom random) {
      throw new UnsupportedOperationException("it has its keys already");
    }

    @Override
    protected SSLSocketFactory engineGetSocketFactory() {
      return latest.get().getSocketFactory();
    }

    @Override
    protected SSLServerSocketFactory engineGetServerSocketFactory() {
      return latest.get().getServerSocketFactory();
    }

    @Override
    protected SSLEngine engineCreateSSLEngine() {
      return latest.get().createSSLEngine();
    }

    @Override
    protected SSLEngine engineCreateSSLEngine(String host, int port) {
      return latest.get().createSSLEngine(host, port);
    }

    @Override
    protected SSLSessionContext engineGetServerSessionContext() {
      return latest.get().getServerSessionContext();
    }

    @Override
    protected SSLSessionContext engineGetClientSessionContext() {
      return latest.get().getClientSessionContext();
    }
  }
}
