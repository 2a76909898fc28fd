package dev.virga.node.diagnostics;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.protocol.text.reply.Listing;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.protocol.text.request.AdminSyntax;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers {@code dump}: writes the live keys to a file, in the background. */
public final class Dump {
  private static final Logger log = LoggerFactory.getLogger(Dump.class);

  private static final int PAGE_SIZE = 500;
  private static final Slice FAILED =
      Replies.line("SERVER_ERROR failed. refer to the reason in server log.");

  private final Engine engine;
  private final OutputDirectory directory;
  private volatile @Nullable Run run;

  Dump(Engine engine, OutputDirectory directory) {
    this.engine = engine;
    this.directory = directory;
  }

  public Slice answer(List<String> arguments) {
    if (arguments.equals(List.of("stop"))) {
      stop();
      return Replies.OK;
    }
    if (!arguments.get(0).equals("start") || arguments.size() < 3 || arguments.size() > 4) {
      return Replies.BAD_FORMAT;
    }
    if (!arguments.get(1).equals("key")) {
      return Replies.NOT_SUPPORTED;
    }
    Slice prefix = arguments.size() == 4 ? AdminSyntax.prefix(arguments.get(2)) : null;
    if (arguments.size() == 4 && prefix == null) {
      return Replies.line(Replies.PREFIX_TOO_LONG);
    }
    return start(prefix, arguments.get(arguments.size() - 1));
  }

  void stop() {
    Run last = run;
    if (last != null) {
      last.stopped = true;
      Uninterruptibles.joinUninterruptibly(last.thread);
    }
  }

  public StatLines stats() {
    Run last = run;
    boolean running = last != null && last.thread.isAlive();
    StatLines stats = new StatLines().put("dumper:status", running ? "running" : "stopped");
    if (!running) {
      stats.put("dumper:success", last != null && last.succeeded);
    }
    if (last != null) {
      stats
          .put("dumper:mode", "key")
          .put("dumper:last_run", last.seconds)
          .put("dumper:dumped", last.dumped);
      stats.put("dumper:prefix", last.prefixName()).put("dumper:filepath", last.file);
    }
    return stats;
  }

  private synchronized Slice start(@Nullable Slice prefix, String name) {
    Run last = run;
    if (last != null && last.thread.isAlive()) {
      log.warn("Cannot dump: a dump is running already");
      return FAILED;
    }
    try {
      Path file = directory.resolve(name);
      Run started = new Run(prefix, file, OutputDirectory.create(file));
      started.thread.start();
      run = started;
      return Replies.OK;
    } catch (IOException e) {
      log.warn("Cannot dump: {}", OutputDirectory.describe(e));
      return FAILED;
    }
  }

  private final class Run {
    final @Nullable Slice prefix;
    final Path file;
    final Thread thread;
    final AtomicLong dumped = new AtomicLong();
    volatile long seconds;
    volatile boolean stopped;
    volatile boolean succeeded;

    Run(@Nullable Slice prefix, Path file, OutputStream out) {
      this.prefix = prefix;
      this.file = file;
      thread = new Thread(() -> writeTo(out), "virga-dump");
      thread.setDaemon(true);
    }

    String prefixName() {
      return prefix == null ? "<all>" : Replies.prefixName(prefix);
    }

    private void writeTo(OutputStream out) {
      long startNanos = System.nanoTime();
      long cursor = 0;
      try (out) {
        do {
          cursor = writePage(out, cursor);
          seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos);
        } while (cursor != 0 && !stopped);
        out.write(
            "DUMP SUMMARY: { prefix=%s, count=%s, elapsed=%s }\n"
                .formatted(prefixName(), dumped, seconds)
                .getBytes(ISO_8859_1));
      } catch (IOException e) {
        log.warn("The dump failed: {}", OutputDirectory.describe(e));
        return;
      }
      succeeded = cursor == 0;
    }

    private long writePage(OutputStream out, long cursor) throws IOException {
      ScanPage<KeyInfo> page = engine.scanKeys(cursor, PAGE_SIZE);
      for (KeyInfo key : page.entries()) {
        if (Listing.shows(key) && (prefix == null || prefix.equals(Prefixes.of(key.key())))) {
          String line =
              Replies.typeLetter(key.type())
                  + " "
                  + key.key()
                  + " "
                  + Replies.secondsLeft(key.expiry())
                  + "\n";
          out.write(line.getBytes(ISO_8859_1));
          dumped.incrementAndGet();
        }
      }
      return page.nextCursor();
    }
  }
}
