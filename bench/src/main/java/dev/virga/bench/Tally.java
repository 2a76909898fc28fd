package dev.virga.bench;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/** Counts replies and their latencies, from many threads. */
final class Tally {
  private static final int SIGNIFICANT_DIGITS = 3;
  private static final int MAX_QUOTED_BYTES = 120;

  private final Recorder latencies = new Recorder(SIGNIFICANT_DIGITS);
  private final Map<Verdict, LongAdder> verdicts = new EnumMap<>(Verdict.class);
  private volatile @Nullable String firstFailure;

  Tally() {
    EnumSet.allOf(Verdict.class).forEach(verdict -> verdicts.put(verdict, new LongAdder()));
  }

  void add(Probe probe, Slice reply, long nanos) {
    Verdict verdict = probe.judge(reply);
    latencies.recordValue(nanos);
    Objects.requireNonNull(verdicts.get(verdict)).increment();
    if (firstFailure == null && (verdict == Verdict.REFUSED || verdict == Verdict.WRONG)) {
      firstFailure = quote(probe.request()) + " got " + quote(reply);
    }
  }

  long replies() {
    return verdicts.values().stream().mapToLong(LongAdder::sum).sum();
  }

  Report report(Duration elapsed) {
    Histogram all = latencies.getIntervalHistogram();
    double seconds = elapsed.toNanos() / 1e9;
    return new Report(
        replies(),
        seconds,
        Math.round(replies() / seconds),
        count(Verdict.MISS),
        count(Verdict.REFUSED),
        count(Verdict.WRONG),
        new Report.Latency(
            micros(all, 50), micros(all, 90), micros(all, 99), micros(all, 99.9), micros(all, 100)),
        firstFailure);
  }

  private long count(Verdict verdict) {
    return Objects.requireNonNull(verdicts.get(verdict)).sum();
  }

  private static long micros(Histogram nanos, double percentile) {
    return nanos.getValueAtPercentile(percentile) / 1000;
  }

  private static String quote(Slice bytes) {
    return Printable.of(bytes.slice(0, Math.min(bytes.length(), MAX_QUOTED_BYTES)));
  }
}
