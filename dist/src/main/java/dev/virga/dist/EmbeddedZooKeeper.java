package dev.virga.dist;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.transport.StartupException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import org.apache.zookeeper.client.FourLetterWordMain;
import org.apache.zookeeper.common.X509Exception;
import org.apache.zookeeper.server.embedded.ExitHandler;
import org.apache.zookeeper.server.embedded.ZooKeeperServerEmbedded;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A real ZooKeeper server in this process. */
final class EmbeddedZooKeeper implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(EmbeddedZooKeeper.class);

  /**
   * Sessions end on a tick, so the usual 2 s would keep a dead node in the ring that much longer.
   */
  private static final int TICK_MILLIS = 250;

  private static final long START_MILLIS = 60_000;
  private static final long POLL_MILLIS = 50;

  /** The servers as {@code host[:port:port]}, and this one's place among them, from 1. */
  record Ensemble(List<String> servers, int id) {
    Ensemble {
      for (String server : servers) {
        if (!server.matches("[\\w.-]+(:[0-9]{1,5}:[0-9]{1,5})?")) {
          throw new IllegalArgumentException(
              "each server of --ensemble must be HOST or HOST:PORT:PORT, not " + server);
        }
      }
    }
  }

  private final ZooKeeperServerEmbedded server;
  private final InetSocketAddress address;
  private final Path scratch;
  private volatile boolean closed;

  private EmbeddedZooKeeper(
      ZooKeeperServerEmbedded server, InetSocketAddress address, Path scratch) {
    this.server = server;
    this.address = address;
    this.scratch = scratch;
  }

  /** Without a data directory, nothing outlasts {@link #close}. */
  static EmbeddedZooKeeper start(
      InetSocketAddress wanted,
      String portFlag,
      @Nullable Path dataDirectory,
      @Nullable Ensemble ensemble) {
    InetSocketAddress address = checkFree(wanted, portFlag);
    Path scratch = null;
    try {
      // ZooKeeper writes a new config file at each start, so those stay out of the data directory.
      scratch = Files.createTempDirectory("virga-zookeeper");
      Path data =
          Files.createDirectories(
              dataDirectory == null ? scratch.resolve("data") : dataDirectory.toAbsolutePath());
      Properties settings = settings(address, data, dataDirectory != null);
      if (ensemble != null) {
        join(ensemble, settings, data);
      }
      ZooKeeperServerEmbedded server =
          ZooKeeperServerEmbedded.builder()
              .baseDir(scratch)
              .configuration(settings)
              .exitHandler(ExitHandler.LOG_ONLY)
              .build();
      server.start(START_MILLIS);
      return new EmbeddedZooKeeper(server, address, scratch);
    } catch (Exception e) {
      if (scratch != null) {
        delete(scratch);
      }
      throw new StartupException(
          "ZooKeeper did not start: " + e + "; check --data-dir and the ports", e);
    }
  }

  InetSocketAddress address() {
    return address;
  }

  /** Completes when it serves clients, which in an ensemble takes a majority. */
  CompletableFuture<?> ready() {
    return CompletableFuture.runAsync(
        () -> {
          while (!closed && !isServing()) {
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(POLL_MILLIS));
          }
        });
  }

  @Override
  public void close() {
    closed = true;
    server.close();
    delete(scratch);
  }

  private boolean isServing() {
    InetAddress host =
        address.getAddress().isAnyLocalAddress()
            ? InetAddress.getLoopbackAddress()
            : address.getAddress();
    try {
      return FourLetterWordMain.send4LetterWord(host.getHostAddress(), address.getPort(), "srvr")
          .contains("Mode:");
    } catch (IOException | X509Exception notYet) {
      return false;
    }
  }

  private static Properties settings(InetSocketAddress address, Path data, boolean durable) {
    Properties settings = new Properties();
    Map.ofEntries(
            Map.entry("clientPortAddress", address.getAddress().getHostAddress()),
            Map.entry("clientPort", address.getPort()),
            Map.entry("dataDir", data),
            Map.entry("tickTime", TICK_MILLIS),
            Map.entry("minSessionTimeout", 1000),
            Map.entry("maxSessionTimeout", 2_000_000),
            Map.entry("maxClientCnxns", 1000),
            Map.entry("preAllocSize", 1024),
            Map.entry("forceSync", durable ? "yes" : "no"),
            Map.entry("autopurge.purgeInterval", 1),
            Map.entry("admin.enableServer", false),
            Map.entry("4lw.commands.whitelist", "ruok,srvr,mntr"))
        .forEach((name, value) -> settings.setProperty(name, value.toString()));
    return settings;
  }

  private static void join(Ensemble ensemble, Properties settings, Path data) throws IOException {
    settings.setProperty("initLimit", Integer.toString(20_000 / TICK_MILLIS));
    settings.setProperty("syncLimit", Integer.toString(2000 / TICK_MILLIS));
    for (int i = 0; i < ensemble.servers().size(); i++) {
      String server = ensemble.servers().get(i);
      settings.setProperty(
          "server." + (i + 1), server.contains(":") ? server : server + ":2888:3888");
    }
    Files.writeString(data.resolve("myid"), ensemble.id() + "\n");
  }

  /** ZooKeeper reports a taken port only in its log, and only after a long wait. */
  private static InetSocketAddress checkFree(InetSocketAddress address, String portFlag) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.setReuseAddress(true);
      socket.bind(address);
      return new InetSocketAddress(address.getAddress(), socket.getLocalPort());
    } catch (IOException e) {
      throw StartupException.cannotListen(address, portFlag, e);
    }
  }

  private static void delete(Path directory) {
    try {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException e) {
      log.warn("Could not remove {}: {}", directory, e.toString());
    }
  }
}
