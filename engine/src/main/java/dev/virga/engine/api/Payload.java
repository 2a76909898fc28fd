package dev.virga.engine.api;

/** The bytes of a value, wherever they lie. One from a store is good only during the callback. */
public interface Payload {
  int length();

  void copyTo(ByteSink sink);

  /** Whether {@link #copyTo} gives loans to a sink that {@link ByteSink#borrows}. */
  default boolean isLendable() {
    return false;
  }

  /** A copy on the heap. */
  default Slice toSlice() {
    return toSlice(0, length());
  }

  /** A copy of the bytes from index {@code from} up to, but without, {@code to}. */
  default Slice toSlice(int from, int to) {
    HeapCopy copy = new HeapCopy(from, to - from);
    copyTo(copy);
    return copy.toSlice();
  }

  /** Copies it into an array, from an index on. It must fit. */
  default void copyInto(byte[] target, int at) {
    copyTo(new HeapCopy(target, at));
  }

  /** A copy of both, one after the other, on the heap. */
  static Slice concat(Payload head, Payload tail) {
    HeapCopy copy = new HeapCopy(0, head.length() + tail.length());
    head.copyTo(copy);
    tail.copyTo(copy);
    return copy.toSlice();
  }
}
