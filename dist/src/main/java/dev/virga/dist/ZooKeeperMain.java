package dev.virga.dist;

import java.util.concurrent.CompletableFuture;
import javax.security.sasl.SaslException;
import org.apache.zookeeper.server.ServerConfig;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.apache.zookeeper.server.ZooKeeperServerMain;
import org.apache.zookeeper.server.quorum.QuorumPeer;
import org.apache.zookeeper.server.quorum.QuorumPeerConfig;
import org.apache.zookeeper.server.quorum.QuorumPeerMain;

/**
 * ZooKeeper's two main classes behind one face. Its own {@code ZooKeeperServerEmbedded} tells
 * neither when a server has ended nor why one did not start.
 */
interface ZooKeeperMain {
  static ZooKeeperMain of(QuorumPeerConfig config) {
    return config.isDistributed() ? new Member(config) : new Alone(config);
  }

  /** Returns when the server has ended. */
  void run() throws Exception;

  CompletableFuture<?> listening();

  boolean isServing();

  void stop();

  /** A server without an ensemble. */
  final class Alone extends ZooKeeperServerMain implements ZooKeeperMain {
    private final ServerConfig config = new ServerConfig();
    private final CompletableFuture<Boolean> listening = new CompletableFuture<>();

    Alone(QuorumPeerConfig parsed) {
      config.readFrom(parsed);
    }

    @Override
    public void run() throws Exception {
      runFromConfig(config);
    }

    @Override
    protected void serverStarted() {
      listening.complete(true);
    }

    @Override
    public CompletableFuture<?> listening() {
      return listening;
    }

    @Override
    public boolean isServing() {
      return listening.isDone();
    }

    @Override
    public void stop() {
      close();
    }
  }

  /** One server of an ensemble. */
  final class Member extends QuorumPeerMain implements ZooKeeperMain {
    private final QuorumPeerConfig config;
    private final CompletableFuture<QuorumPeer> listening = new CompletableFuture<>();

    Member(QuorumPeerConfig config) {
      this.config = config;
    }

    @Override
    public void run() throws Exception {
      runFromConfig(config);
    }

    @Override
    protected QuorumPeer getQuorumPeer() throws SaslException {
      return new QuorumPeer() {
        @Override
        public synchronized void start() {
          super.start();
          listening.complete(this);
        }
      };
    }

    @Override
    public CompletableFuture<?> listening() {
      return listening;
    }

    @Override
    public boolean isServing() {
      ZooKeeperServer server = listening.isDone() ? listening.join().getActiveServer() : null;
      return server != null && server.isRunning();
    }

    @Override
    public void stop() {
      close();
    }
  }
}
