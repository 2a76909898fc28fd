package dev.virga.bench;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.transport.link.NodeSocket;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Sends one connection's requests, a batch at a time. */
final class Driver implements AutoCloseable {
  private static final int FILL_DEPTH = 100;

  private final NodeSocket socket;

  Driver(NodeSocket socket) {
    this.socket = socket;
  }

  void sendAll(Stream<Probe> probes, Tally tally) throws IOException {
    List<Probe> batch = new ArrayList<>();
    for (Iterator<Probe> rest = probes.iterator(); rest.hasNext(); ) {
      batch.add(rest.next());
      if (batch.size() == FILL_DEPTH || !rest.hasNext()) {
        exchange(batch, System.nanoTime(), tally);
        batch.clear();
      }
    }
  }

  /**
   * At a fixed rate, latency counts from when a batch was due and not from when it was sent, or a
   * stall would hide the requests that it held up.
   *
   * @param intervalNanos between batches; 0 to send each when the last has been answered
   */
  void run(Supplier<List<Probe>> batches, long intervalNanos, Duration duration, Tally tally)
      throws IOException {
    long start = System.nanoTime();
    long due = start + ThreadLocalRandom.current().nextLong(intervalNanos + 1);
    for (;
        Math.max(due - start, System.nanoTime() - start) < duration.toNanos();
        due += intervalNanos) {
      List<Probe> batch = batches.get();
      while (System.nanoTime() - due < 0) {
        LockSupport.parkNanos(due - System.nanoTime());
      }
      exchange(batch, intervalNanos == 0 ? System.nanoTime() : due, tally);
    }
  }

  @Override
  public void close() {
    socket.close();
  }

  private void exchange(List<Probe> batch, long sinceNanos, Tally tally) throws IOException {
    Output requests = new Output();
    batch.forEach(probe -> requests.put(probe.request()));
    socket.send(requests.written());
    for (Probe probe : batch) {
      Slice reply = socket.receive(probe.shape());
      tally.add(probe, reply, System.nanoTime() - sinceNanos);
    }
  }
}
