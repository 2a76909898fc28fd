package dev.virga.transport.socket;

import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** One connection's bytes that wait at a {@link Gate}, in the order in which they must leave. */
final class GatedBytes {
  private static final long RUNNING = -1;

  /** The replies to the requests of one batch, and whatever is written before the next. */
  private static final class Batch {
    final List<ByteBuf> buffers = new ArrayList<>(2);
    final long entered;
    long left = RUNNING;

    Batch(long entered) {
      this.entered = entered;
    }
  }

  private final Gate gate;
  private final boolean isShared;
  private final Runnable onChange;
  private final ArrayDeque<Batch> batches = new ArrayDeque<>();
  private long bytes;
  private volatile boolean awaitsGate;

  /** {@code resume} is called from any thread when it is worth calling {@link #release} again. */
  GatedBytes(Gate gate, boolean isShared, Runnable resume) {
    this.isShared = isShared;
    this.gate = gate;
    this.onChange =
        () -> {
          awaitsGate = false;
          resume.run();
        };
  }

  boolean isEmpty() {
    return batches.isEmpty();
  }

  long bytes() {
    return bytes;
  }

  void beginRequest() {
    Batch last = batches.peekLast();
    if (last != null && (last.left == RUNNING || last.buffers.isEmpty())) {
      last.left = RUNNING;
    } else {
      batches.add(new Batch(gate.enter()));
    }
  }

  /** Only while it is not empty. */
  void add(ByteBuf buffer) {
    batches.getLast().buffers.add(buffer);
    bytes += buffer.readableBytes();
  }

  /** Ends the present batch, and passes on what may go. False if the connection must end. */
  boolean release(Consumer<ByteBuf> channel) {
    if (!batches.isEmpty() && batches.getLast().left == RUNNING) {
      batches.getLast().left = gate.leave();
    }
    while (!batches.isEmpty() && !awaitsGate) {
      Batch first = batches.getFirst();
      awaitsGate = true;
      Gate.Verdict verdict = gate.judge(first.entered, first.left, isShared, onChange);
      if (verdict == Gate.Verdict.WAIT) {
        return true;
      }
      awaitsGate = false;
      if (verdict == Gate.Verdict.NEVER) {
        return false;
      }
      for (ByteBuf buffer : batches.removeFirst().buffers) {
        bytes -= buffer.readableBytes();
        channel.accept(buffer);
      }
    }
    return true;
  }

  void discard() {
    batches.forEach(batch -> batch.buffers.forEach(ByteBuf::release));
    batches.clear();
    bytes = 0;
  }
}
