package dev.virga.dist;

import com.google.common.base.Throwables;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.transport.StartupException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.apache.zookeeper.server.DatadirCleanupManager;
import org.apache.zookeeper.server.quorum.QuorumPeerConfig;
import org.apache.zookeeper.util.ServiceUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A real ZooKeeper server in this process, which says so when it can serve no more. */
public final class EmbeddedZooKeeper implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(EmbeddedZooKeeper.class);

  /**
   * Sessions end on a tick, so the usual 2 s would keep a dead node in the ring that much longer.
   */
  private static final int TICK_MILLIS = 250;

  private static final Duration POLL = Duration.ofMillis(50);
  private static final int POLLS_PER_DISK_CHECK = 20;
  private static final int DISK_CHECK_BYTES = 64 << 10;
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(5);

  private final ZooKeeperMain main;
  private final DatadirCleanupManager purger;
  private final Thread runner = new Thread(this::run, "virga-zookeeper");
  private final InetSocketAddress address;
  private final Path data;
  private final boolean durable;
  private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
  private final CompletableFuture<Boolean> failure = new CompletableFuture<>();
  private volatile boolean closed;

  private EmbeddedZooKeeper(
      QuorumPeerConfig config, InetSocketAddress address, Path data, boolean durable) {
    this.address = address;
    this.data = data;
    this.durable = durable;
    main = ZooKeeperMain.of(config);
    purger =
        new DatadirCleanupManager(
            config.getDataDir(), config.getDataLogDir(), config.getSnapRetainCount(), 1);
  }

  public static EmbeddedZooKeeper start(
      InetSocketAddress wanted,
      String portFlag,
      @Nullable Path dataDirectory,
      @Nullable Ensemble ensemble) {
    return start(wanted, portFlag, dataDirectory, ensemble, settings -> {});
  }

  /**
   * Returns once it listens. Without a data directory, nothing outlasts {@link #close}.
   *
   * @param amendments has the last word on ZooKeeper's configuration
   */
  public static EmbeddedZooKeeper start(
      InetSocketAddress wanted,
      String portFlag,
      @Nullable Path dataDirectory,
      @Nullable Ensemble ensemble,
      Consumer<Properties> amendments) {
    InetSocketAddress address = checkFree(wanted, portFlag);
    boolean durable = dataDirectory != null;
    Properties settings = settings(address, durable);
    if (ensemble != null && ensemble.servers().size() > 1) {
      join(ensemble, address, settings);
    }
    amendments.accept(settings);
    Path data = null;
    QuorumPeerConfig config = new QuorumPeerConfig();
    try {
      data =
          dataDirectory == null
              ? Files.createTempDirectory("virga-zookeeper")
              : Files.createDirectories(dataDirectory.toAbsolutePath());
      settings.setProperty("dataDir", data.toString());
      if (ensemble != null) {
        Files.writeString(data.resolve("myid"), ensemble.id() + "\n");
      }
      config.parseProperties(settings);
    } catch (IOException | QuorumPeerConfig.ConfigException e) {
      if (data != null && !durable) {
        delete(data);
      }
      throw new StartupException("ZooKeeper did not start: " + e + "; check --data-dir", e);
    }
    EmbeddedZooKeeper server = new EmbeddedZooKeeper(config, address, data, durable);
    server.launch();
    return server;
  }

  InetSocketAddress address() {
    return address;
  }

  /** Completes when it serves clients, which in an ensemble takes a majority. */
  CompletableFuture<?> ready() {
    return ready.copy();
  }

  /** Only ever completes with a {@link StartupException}, upon which the process must end. */
  CompletableFuture<Boolean> failure() {
    return failure.copy();
  }

  /** Waits for something that needs this server, and throws its failure if that comes first. */
  void await(CompletableFuture<?> work) {
    try {
      CompletableFuture.anyOf(work, failure).join();
    } catch (CompletionException e) {
      throw Serving.causeOf(e);
    }
  }

  @Override
  public void close() {
    closed = true;
    purger.shutdown();
    if (!failure.isDone()) { // Or it could wait for the very thread that failed.
      main.stop();
      Uninterruptibles.joinUninterruptibly(runner, STOP_PATIENCE);
    }
    if (!durable) {
      delete(data);
    }
  }

  /** ZooKeeper reports a taken port only in its log, or tries it for ever. */
  static InetSocketAddress checkFree(InetSocketAddress address, String portFlag) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.setReuseAddress(true);
      socket.bind(address);
      return new InetSocketAddress(address.getAddress(), socket.getLocalPort());
    } catch (IOException e) {
      throw StartupException.cannotListen(address, portFlag, e);
    }
  }

  private void launch() {
    ServiceUtils.setSystemExitProcedure(this::exitRequested);
    purger.start();
    if (diskFault() == null) {
      runner.start();
    } else {
      fail("it cannot keep its data");
    }
    try {
      await(main.listening());
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    Thread watcher = new Thread(this::watch, "virga-zookeeper-watch");
    watcher.setDaemon(true);
    watcher.start();
  }

  private void run() {
    try {
      main.run();
      fail("it met an error that it cannot recover from");
    } catch (Exception | Error e) {
      fail(Throwables.getRootCause(e).toString());
    }
  }

  /**
   * A member of an ensemble that cannot write does not give up: it stands for election for ever.
   */
  private void watch() {
    for (long idlePolls = 0; !closed && !failure.isDone(); ) {
      if (main.isServing()) {
        ready.complete(true);
      } else if (++idlePolls % POLLS_PER_DISK_CHECK == 0 && diskFault() != null) {
        fail("it cannot keep its data");
      }
      Uninterruptibles.sleepUninterruptibly(POLL);
    }
  }

  /** The caller counts on not coming back, and could damage the data if it did. */
  private void exitRequested(int status) {
    if (!closed) {
      fail("it asked to exit with status " + status);
      Uninterruptibles.awaitUninterruptibly(new CountDownLatch(1));
    }
  }

  private void fail(String reason) {
    if (!closed) {
      String fault = diskFault();
      failure.completeExceptionally(
          new StartupException(
              fault == null
                  ? "ZooKeeper has stopped: " + reason + "; see its log, and check " + data
                  : "ZooKeeper has stopped: it cannot write to %s (%s); make room there, or mend the disk"
                      .formatted(data, fault),
              null));
    }
  }

  private synchronized @Nullable String diskFault() {
    Path probe = data.resolve("disk-check");
    try {
      try {
        Files.write(probe, new byte[DISK_CHECK_BYTES]);
      } finally {
        Files.deleteIfExists(probe);
      }
      return null;
    } catch (IOException e) {
      return e instanceof FileSystemException fault
          ? Objects.toString(fault.getReason(), fault.getClass().getSimpleName())
          : e.getMessage();
    }
  }

  private static Properties settings(InetSocketAddress address, boolean durable) {
    Properties settings = new Properties();
    Map.ofEntries(
            Map.entry("clientPortAddress", address.getAddress().getHostAddress()),
            Map.entry("clientPort", address.getPort()),
            Map.entry("tickTime", TICK_MILLIS),
            Map.entry("minSessionTimeout", 1000),
            Map.entry("maxSessionTimeout", 2_000_000),
            Map.entry("maxClientCnxns", 1000),
            Map.entry("preAllocSize", 1024),
            Map.entry("forceSync", durable ? "yes" : "no"),
            Map.entry("admin.enableServer", false),
            Map.entry("4lw.commands.whitelist", "ruok,srvr,mntr"))
        .forEach((name, value) -> settings.setProperty(name, value.toString()));
    return settings;
  }

  private static void join(Ensemble ensemble, InetSocketAddress forClients, Properties settings) {
    boolean everywhere = ensemble.awaitOwnAddress(forClients.getAddress()).isAnyLocalAddress();
    settings.setProperty("quorumListenOnAllIPs", Boolean.toString(everywhere));
    settings.setProperty("electionPortBindRetry", "0"); // For ever, in place of three times.
    settings.setProperty("initLimit", Integer.toString(20_000 / TICK_MILLIS));
    settings.setProperty("syncLimit", Integer.toString(2000 / TICK_MILLIS));
    for (int i = 0; i < ensemble.servers().size(); i++) {
      settings.setProperty("server." + (i + 1), ensemble.servers().get(i).toString());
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
