package dev.virga.bench;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The result of a run. Its fields are those of the JSON output. */
record Report(
    long requests,
    double seconds,
    long requestsPerSecond,
    long misses,
    long errors,
    long wrongReplies,
    Latency latencyMicros,
    @Nullable String firstFailure) {
  record Latency(long p50, long p90, long p99, long p999, long max) {}

  String forPeople() {
    return String.format(
        Locale.ROOT,
        "requests  %,d in %.1f s, %,d a second%nlatency   p50 %,d us, p90 %,d us, p99 %,d us, p99.9 %,d us, max %,d us%nreplies   %,d misses, %,d errors, %,d wrong%s",
        requests,
        seconds,
        requestsPerSecond,
        latencyMicros.p50(),
        latencyMicros.p90(),
        latencyMicros.p99(),
        latencyMicros.p999(),
        latencyMicros.max(),
        misses,
        errors,
        wrongReplies,
        firstFailure == null ? "" : System.lineSeparator() + "first     " + firstFailure);
  }
}
