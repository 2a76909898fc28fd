package dev.virga.bench;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import dev.virga.admin.option.LoginOptions;
import dev.virga.admin.option.Units;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Screen;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Security;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code virga bench}. */
@Command(
    name = "bench",
    description =
        "Puts a load on a router or a lone node, checks every reply, and reports the latencies. Its items are under one prefix, and expire ten minutes after the run; they may evict others.",
    showDefaultValues = true,
    footer =
        "%nExamples:%n  virga bench kv --depth 32%n  virga bench timeline --server 10.0.0.9:11211 --rate 2000 --duration 60s")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class BenchCommand implements Callable<Integer> {
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final Duration AFTERLIFE = Duration.ofMinutes(10);
  private static final long PROGRESS_MILLIS = 250;

  /** A batch is written before its replies are read, so it must fit in the sockets' buffers. */
  private static final int MAX_BATCH_BYTES = 1 << 20;

  @Spec CommandSpec spec;
  @Mixin LoginOptions login;

  @Parameters(arity = "0..1", paramLabel = "WORKLOAD", description = "kv, timeline or leaderboard.")
  String workloadName = "kv";

  @Option(names = "--server", paramLabel = "HOST:PORT", description = "A router or a lone node.")
  String server = "127.0.0.1:11211";

  @Option(names = "--connections", paramLabel = "N", description = "Each has a thread.")
  int connections = 8;

  @Option(
      names = "--depth",
      paramLabel = "N",
      description = "Requests that a connection sends at once.")
  int depth = 1;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description = "Requests a second in all; 0 for as many as are answered.")
  int rate;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      defaultValue = "10s",
      description = "Of the measured run.")
  Duration duration;

  @Option(
      names = "--warm-up",
      paramLabel = "TIME",
      defaultValue = "3s",
      description = "Of the same load before it.")
  Duration warmUp;

  @Option(
      names = "--keys",
      paramLabel = "N",
      description = "By default 100000 rows, 2000 timelines or 20 boards.")
  @Nullable Integer keys;

  @Option(
      names = "--elements",
      paramLabel = "N",
      description = "In each tree: by default 50 posts or 5000 scores.")
  @Nullable Integer elements;

  @Option(
      names = "--value-bytes",
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description = "Of each value or element.")
  long valueBytes = 100;

  @Option(
      names = "--writes",
      paramLabel = "PERCENT",
      description = "The share of requests that write.")
  int writes = 10;

  @Option(names = "--follows", paramLabel = "N", description = "Timelines in each smget.")
  int follows = 50;

  @Option(names = "--prefix", paramLabel = "NAME", description = "Of its keys.")
  String prefix = "virga-bench";

  @Option(names = "--no-fill", description = "Uses the items of an earlier run.")
  boolean noFill;

  @Option(names = "--json", description = "Prints the result as JSON.")
  boolean json;

  /** Scripts give every command the same login flags, and this one needs no ZooKeeper. */
  @Option(
      names = "--zk-auth-file",
      paramLabel = "FILE",
      description = "Ignored, since bench does not use ZooKeeper.")
  @Nullable String unusedAuthFile;

  private final List<Driver> drivers = new ArrayList<>();
  private Screen screen;

  /** What each connection does in a phase of the run. */
  private interface Job {
    void run(int connection, Tally tally) throws IOException;
  }

  @Override
  public Integer call() throws InterruptedException {
    Dataset data = dataset();
    Workload workload =
        switch (workloadName) {
          case "kv" -> new KeyValues(data);
          case "timeline" -> new Timelines(data, inRange("--follows", follows, 1, 10_000));
          case "leaderboard" -> new Leaderboards(data);
          default ->
              throw new IllegalArgumentException(
                  "the workload must be kv, timeline or leaderboard");
        };
    screen = new Screen(spec.commandLine().getOut(), spec.commandLine().getErr(), json);
    try {
      Security security = login.toSecurity(false);
      for (int i = 0; i < connections; i++) {
        drivers.add(new Driver(new NodeSocket(server, TIMEOUT, security)));
      }
      Report report = run(workload, data);
      screen.show(report, () -> spec.commandLine().getOut().println(report.forPeople()));
      return report.firstFailure() == null ? 0 : 1;
    } catch (IOException | ExecutionException e) {
      throw new AdminException(server + ": " + Throwables.getRootCause(e).getMessage());
    } finally {
      drivers.forEach(Driver::close);
    }
  }

  private Dataset dataset() {
    inRange("--connections", connections, 1, 1000);
    int bytes = inRange("--value-bytes", valueBytes, 1, MAX_BATCH_BYTES);
    inRange("--depth", depth, 1, Math.min(1000, MAX_BATCH_BYTES / bytes));
    inRange("--rate", rate, 0, 100_000_000);
    inRange("--writes", writes, 0, 100);
    if (!prefix.matches("[A-Za-z0-9_][A-Za-z0-9_.+-]{0,99}")
        || !HostAndPort.fromString(server).hasPort()) {
      throw new IllegalArgumentException(
          "--server must be HOST:PORT, and --prefix up to 100 letters, digits and _.+-");
    }
    if (duration.isZero()) {
      throw new IllegalArgumentException("--duration must be at least 1ms");
    }
    if (duration.plus(warmUp).toHours() >= 24) {
      throw new IllegalArgumentException(
          "--duration and --warm-up together must be shorter than a day");
    }
    boolean boards = workloadName.equals("leaderboard");
    return new Dataset(
        prefix,
        inRange(
            "--keys",
            keys != null ? keys : boards ? 20 : workloadName.equals("kv") ? 100_000 : 2000,
            1,
            1_000_000_000),
        inRange("--elements", elements != null ? elements : boards ? 5000 : 50, 1, 50_000),
        bytes,
        AFTERLIFE.plus(warmUp).plus(duration).toSeconds());
  }

  private Report run(Workload workload, Dataset data)
      throws ExecutionException, InterruptedException {
    if (!noFill) {
      long writesInAll = data.keys() * workload.fill(0).count();
      Report filled =
          phase(
              "filling",
              (replies, nanos) -> replies / writesInAll,
              (connection, tally) ->
                  drivers
                      .get(connection)
                      .sendAll(
                          IntStream.iterate(
                                  connection, key -> key < data.keys(), key -> key + connections)
                              .boxed()
                              .flatMap(workload::fill),
                          tally));
      if (filled.firstFailure() != null) {
        return filled;
      }
    }
    load("warming up", warmUp, workload, data);
    return load("measuring", duration, workload, data);
  }

  private Report load(String name, Duration period, Workload workload, Dataset data)
      throws ExecutionException, InterruptedException {
    long intervalNanos =
        rate == 0 ? 0 : TimeUnit.SECONDS.toNanos((long) connections * depth) / rate;
    return phase(
        name,
        (replies, nanos) -> nanos / period.toNanos(),
        (connection, tally) ->
            drivers.get(connection).run(() -> batch(workload, data), intervalNanos, period, tally));
  }

  private List<Probe> batch(Workload workload, Dataset data) {
    Random random = ThreadLocalRandom.current();
    List<Probe> batch = new ArrayList<>(depth);
    while (batch.size() < depth) {
      int key = random.nextInt(data.keys());
      batch.add(
          random.nextInt(100) < writes ? workload.write(key, random) : workload.read(key, random));
    }
    return batch;
  }

  private Report phase(String name, DoubleBinaryOperator shareDone, Job job)
      throws ExecutionException, InterruptedException {
    Tally tally = new Tally();
    long start = System.nanoTime();
    ExecutorService threads = Executors.newFixedThreadPool(connections);
    List<Future<Integer>> jobs =
        IntStream.range(0, connections)
            .mapToObj(
                connection ->
                    threads.submit(
                        () -> {
                          job.run(connection, tally);
                          return connection;
                        }))
            .toList();
    threads.shutdown();
    while (!threads.awaitTermination(PROGRESS_MILLIS, TimeUnit.MILLISECONDS)) {
      long nanos = System.nanoTime() - start;
      screen.progress(
          shareDone.applyAsDouble((double) tally.replies(), (double) nanos),
          String.format(
              Locale.ROOT, "%s, %,.0f requests a second", name, tally.replies() * 1e9 / nanos));
    }
    screen.endProgress();
    for (Future<Integer> ended : jobs) {
      ended.get();
    }
    return tally.report(Duration.ofNanos(System.nanoTime() - start));
  }

  private static int inRange(String flag, long value, int least, int most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(flag + " must be from " + least + " to " + most);
    }
    return (int) value;
  }
}
