package dev.virga.engine.api;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A run of a large value's bytes, lent by the store in place of a copy. They stay as they are,
 * whatever becomes of their item, and may be read without a lock until the loan is closed.
 */
public interface Loan extends AutoCloseable {
  /** About what a loan and its place in a queue take of the heap. */
  int OVERHEAD_BYTES = 96;

  /** The rest of a reply cannot be had. */
  final class Lost extends UncheckedIOException {
    private static final long serialVersionUID = 1;

    public Lost() {
      super(new IOException("a collection changed while a very large reply was read from it"));
    }
  }

  int length();

  default int heapBytes() {
    return OVERHEAD_BYTES;
  }

  /**
   * Whether this only stands for {@link DeferredElements}, so that it is bound to their thread, and
   * {@link #copyTo} may throw {@link Lost}.
   */
  default boolean isDeferred() {
    return false;
  }

  /** Copies {@code length} of the bytes, from index {@code from} on. */
  void copyTo(ByteSink sink, int from, int length);

  /**
   * The bytes where they lie, in a direct buffer that must only be read, and only until the loan is
   * closed. Null if they can only be copied.
   */
  default @Nullable ByteBuffer inPlace() {
    return null;
  }

  /** Whether the store is done with the bytes, so that only loans keep their memory taken. */
  boolean isOrphaned();

  /** Passes the same bytes on as a further loan. */
  Loan share();

  /** To be called exactly once, from any thread. */
  @Override
  void close();
}
