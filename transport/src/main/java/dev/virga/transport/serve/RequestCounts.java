package dev.virga.transport.serve;

import dev.virga.protocol.Operation;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.text.Verb;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * One event loop's requests and errors by command, and its choice of which requests to time. Only
 * that loop writes, so counting is a plain increment; readers may be a moment behind.
 */
public final class RequestCounts {
  /** All commands of all protocols, in the order of their {@link Operation#index}. */
  public static final List<Operation> OPERATIONS =
      Stream.<Operation>concat(Stream.of(Verb.values()), Stream.of(RespVerb.values())).toList();

  /** A command's first requests are all timed, so that a rare one has a histogram too. */
  private static final int ALWAYS_TIMED = 1000;

  private static final int TIMED_ONE_IN = 64;

  private final long[] requests = new long[OPERATIONS.size()];
  private final long[] errors = new long[OPERATIONS.size()];

  /** Tells whether this request is one to time. */
  public boolean countRequest(Operation operation) {
    long count = ++requests[operation.index()];
    return count <= ALWAYS_TIMED || count % TIMED_ONE_IN == 0;
  }

  public void countError(Operation operation) {
    errors[operation.index()]++;
  }

  public long requests(Operation operation) {
    return requests[operation.index()];
  }

  public long requests() {
    return LongStream.of(requests).sum();
  }

  public long errors(Operation operation) {
    return errors[operation.index()];
  }
}
