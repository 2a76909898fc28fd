package dev.virga.node.diagnostics;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.text.reply.Help;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers {@code cmdlog}: writes each command line to files. What the disk cannot take is skipped.
 */
public final class CommandLog {
  private static final Logger log = LoggerFactory.getLogger(CommandLog.class);

  private static final int MAX_FILES = 10;
  private static final int MAX_FILE_BYTES = 10 << 20;
  private static final int MAX_WAITING_LINES = 4096;
  private static final long POLL_MILLIS = 50;

  private final OutputDirectory directory;
  private final int port;
  private final BlockingQueue<String> waiting = new ArrayBlockingQueue<>(MAX_WAITING_LINES);
  private final AtomicLong logged = new AtomicLong();
  private final AtomicLong skipped = new AtomicLong();
  private final AtomicInteger files = new AtomicInteger();
  private @Nullable Thread writer;
  private volatile boolean on;
  private volatile String stem = "";
  private volatile String began = "";
  private volatile String ended = "";

  CommandLog(OutputDirectory directory, int port) {
    this.directory = directory;
    this.port = port;
  }

  public boolean isOn() {
    return on;
  }

  public void add(String client, Request request) {
    Slice summary = request.summary();
    if (!summary.isEmpty()
        && !waiting.offer(
            LogText.timeOfDay() + " " + client + " " + LogText.shown(summary) + "\n")) {
      skipped.incrementAndGet();
    }
  }

  public Slice answer(List<String> arguments) {
    if (!arguments.isEmpty() && arguments.size() <= 2 && arguments.get(0).equals("start")) {
      return Help.forPeople(
          "command logging " + start(arguments.size() == 2 ? arguments.get(1) : "") + ".");
    }
    if (arguments.equals(List.of("stop"))) {
      return Help.forPeople(
          stop() ? "command logging stopped." : "command logging already stopped.");
    }
    return arguments.equals(List.of("stats"))
        ? report()
        : Help.forPeople("* Usage: cmdlog [start [directory] | stop | stats]");
  }

  /** Tells whether it was on. */
  synchronized boolean stop() {
    boolean wasOn = on;
    on = false;
    if (writer != null) {
      Uninterruptibles.joinUninterruptibly(writer);
    }
    return wasOn;
  }

  private synchronized String start(String subdirectory) {
    if (on) {
      return "already started";
    }
    stop();
    try {
      began = LogText.dateAndTime();
      stem =
          Files.createDirectories(directory.resolve(subdirectory))
              .resolve("command_" + port + "_" + began)
              .toString();
      files.set(0);
      OutputStream first = nextFile();
      writer = new Thread(() -> write(first), "virga-cmdlog");
    } catch (IOException e) {
      log.warn("Cannot log commands: {}", OutputDirectory.describe(e));
      return "failed to start";
    }
    waiting.clear();
    logged.set(0);
    skipped.set(0);
    ended = "";
    on = true;
    writer.setDaemon(true);
    writer.start();
    return "started";
  }

  private Slice report() {
    return Slice.of(
        """
        \tCommand logging stats : %s
        \tThe last running time : %s ~ %s
        \tThe number of entered commands : %s
        \tThe number of skipped commands : %s
        \tThe number of log files : %s
        \tThe log file name: %s_{n}.log
        """
            .formatted(on ? "running" : "stopped", began, ended, logged, skipped, files, stem));
  }

  private void write(OutputStream first) {
    try {
      boolean filled = fill(first);
      while (filled && files.get() < MAX_FILES) {
        filled = fill(nextFile());
      }
    } catch (IOException e) {
      log.warn("Command logging failed: {}", OutputDirectory.describe(e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    ended = LogText.dateAndTime();
    on = false;
  }

  /** Tells whether the file is full, rather than the logging stopped. */
  private boolean fill(OutputStream file) throws IOException, InterruptedException {
    try (file) {
      for (int bytes = 0; bytes < MAX_FILE_BYTES; ) {
        String line = waiting.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
        if (line != null) {
          file.write(line.getBytes(US_ASCII));
          bytes += line.length();
          logged.incrementAndGet();
        } else if (on) {
          file.flush();
        } else {
          return false;
        }
      }
      return true;
    }
  }

  private OutputStream nextFile() throws IOException {
    return OutputDirectory.create(Path.of(stem + "_" + files.getAndIncrement() + ".log"));
  }
}
