package dev.virga.transport.serve;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.Protocol;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Operation;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.ObjLongConsumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's requests and errors by command, and its choice of which requests to time. Only
 * that loop writes, so counting is a plain increment; readers may be a moment behind.
 */
public final class RequestCounts {
  /** A command's first requests are all timed, so that a rare one has a histogram too. */
  private static final int ALWAYS_TIMED = 1000;

  private static final int TIMED_ONE_IN = 64;

  /** A request that is being timed. */
  public record Stopwatch(ObjLongConsumer<Operation> latencies, Operation verb, long startNanos) {
    public void stop() {
      latencies.accept(verb, System.nanoTime() - startNanos);
    }
  }

  /** The counts of one protocol's commands. */
  public final class OfProtocol {
    private final long[] requests;
    private final long[] errors;

    private OfProtocol(Protocol protocol) {
      requests = new long[protocol.verbs().size()];
      errors = new long[requests.length];
    }

    @Nullable Stopwatch countRequest(Operation verb) {
      long count = ++requests[verb.ordinal()];
      return latencies != null && (count <= ALWAYS_TIMED || count % TIMED_ONE_IN == 0)
          ? new Stopwatch(latencies, verb, System.nanoTime())
          : null;
    }

    public void countError(Operation verb) {
      errors[verb.ordinal()]++;
    }

    public long requests(Operation verb) {
      return requests[verb.ordinal()];
    }

    public long errors(Operation verb) {
      return errors[verb.ordinal()];
    }
  }

  private final @Nullable ObjLongConsumer<Operation> latencies;
  private final Map<Protocol, OfProtocol> protocols = new EnumMap<>(Protocol.class);
  private long misdatedWrites;

  /** {@code latencies} takes nanoseconds. Without it, nothing is timed. */
  public RequestCounts(@Nullable ObjLongConsumer<Operation> latencies) {
    this.latencies = latencies;
    for (Protocol protocol : Protocol.values()) {
      protocols.put(protocol, new OfProtocol(protocol));
    }
  }

  void countMisdatedWrite() {
    misdatedWrites++;
  }

  /** See {@link CodecContext#onMisdatedWrite}. */
  public long misdatedWrites() {
    return misdatedWrites;
  }

  public OfProtocol of(Protocol protocol) {
    return requireNonNull(protocols.get(protocol));
  }

  public long requests() {
    return protocols.values().stream()
        .flatMapToLong(counts -> LongStream.of(counts.requests))
        .sum();
  }
}
