package dev.virga.transport.socket;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Loan;
import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;

/**
 * Reply bytes that wait for their reader, in order. Large values are in it as loans from the store,
 * so it takes far less memory than its length.
 */
public final class Spool implements ByteSink, Borrower {
  /** About what a loan takes here, with the line before it. */
  public static final int BYTES_PER_LOAN = Loan.OVERHEAD_BYTES + Copy.OVERHEAD_BYTES;

  /** A shorter loan is cheaper to copy in with its neighbours than to send by itself. */
  private static final int LEAST_IN_PLACE_BYTES = 8 << 10;

  private final ArrayDeque<Loan> runs = new ArrayDeque<>(0);

  /** How much of the first run has left. */
  private int taken;

  private long length;
  private long heldBytes;
  private boolean deferred;

  public boolean isEmpty() {
    return length == 0;
  }

  public long length() {
    return length;
  }

  /** The buffer memory that it takes. */
  public long heldBytes() {
    return heldBytes;
  }

  /** Whether it has ever held a run that can be {@link Loan.Lost}. */
  public boolean mayBeLost() {
    return deferred;
  }

  @Override
  public boolean hasLoans() {
    return runs.stream().anyMatch(run -> !(run instanceof Copy));
  }

  @Override
  public boolean hasOrphans() {
    return runs.stream().anyMatch(Loan::isOrphaned);
  }

  @Override
  public void put(byte[] source, int offset, int bytes) {
    put(new Copy(Arrays.copyOfRange(source, offset, offset + bytes)));
  }

  @Override
  public void put(ByteBuffer source, int offset, int bytes) {
    byte[] copy = new byte[bytes];
    source.get(offset, copy);
    put(new Copy(copy));
  }

  @Override
  public void put(Loan run) {
    runs.add(run);
    length += run.length();
    heldBytes += run.heapBytes();
    deferred |= run.isDeferred();
  }

  /** Takes over all of a spool from which nothing has left. */
  void takeOver(Spool other) {
    for (Loan run = other.runs.poll(); run != null; run = other.runs.poll()) {
      put(run);
    }
    other.discard();
  }

  /** Copies out its first bytes, and lets go of them. */
  public void moveTo(ByteSink sink, int bytes) {
    for (int left = bytes; left > 0; ) {
      Loan run = runs.element();
      int step = Math.min(left, run.length() - taken);
      run.copyTo(sink, taken, step);
      taken += step;
      length -= step;
      left -= step;
      if (taken == run.length()) {
        removeFirst().close();
      }
    }
  }

  /** How many of its first bytes, up to a limit, lie before a loan that can be sent in place. */
  int bytesToCopy(int most) {
    long bytes = -taken;
    for (Loan run : runs) {
      if (bytes >= most || (run.length() >= LEAST_IN_PLACE_BYTES && run.inPlace() != null)) {
        break;
      }
      bytes += run.length();
    }
    return (int) Math.max(0, Math.min(bytes, most));
  }

  /** What is left of the first run. */
  int firstRunBytes() {
    return runs.element().length() - taken;
  }

  /** Gives up the first run, of which {@link #bytesToCopy} has said that none need be copied. */
  ByteBuf takeInPlace(LentBuffers lent) {
    Loan run = runs.element();
    ByteBuf buffer = lent.wrap(run, requireNonNull(run.inPlace())).skipBytes(taken);
    length -= buffer.readableBytes();
    removeFirst();
    return buffer;
  }

  private Loan removeFirst() {
    taken = 0;
    heldBytes -= runs.element().heapBytes();
    return runs.remove();
  }

  public void discard() {
    runs.forEach(Loan::close);
    runs.clear();
    taken = 0;
    length = 0;
    heldBytes = 0;
  }

  /** Bytes on the heap, which nobody needs back. */
  private static final class Copy implements Loan {
    static final int OVERHEAD_BYTES = 40;

    private final byte[] bytes;

    Copy(byte[] bytes) {
      this.bytes = bytes;
    }

    @Override
    public int length() {
      return bytes.length;
    }

    @Override
    public int heapBytes() {
      return OVERHEAD_BYTES + bytes.length;
    }

    @Override
    public void copyTo(ByteSink sink, int from, int length) {
      sink.put(bytes, from, length);
    }

    @Override
    public boolean isOrphaned() {
      return false;
    }

    @Override
    public Loan share() {
      return this;
    }

    @Override
    public void close() {}
  }
}
