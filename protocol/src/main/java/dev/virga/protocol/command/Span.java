package dev.virga.protocol.command;

/** A stretch of bytes or bits, from an index up to but without another. */
public record Span(long from, long to) {
  /** From two indexes, which are both included and count from the end if negative. */
  static Span of(long first, long last, long size) {
    long from = Math.max(0, first < 0 ? first + size : first);
    long to = Math.min(size - 1, Math.max(0, last < 0 ? last + size : last)) + 1;
    return from >= to || (first < 0 && last < 0 && first > last)
        ? new Span(0, 0)
        : new Span(from, to);
  }

  /** The same for a list, in which a last index before the start selects nothing. */
  static Span ofElements(long first, long last, long size) {
    return last < -size ? new Span(0, 0) : of(first, last, size);
  }

  int length() {
    return (int) (to - from);
  }
}
