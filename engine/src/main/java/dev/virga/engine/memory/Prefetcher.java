package dev.virga.engine.memory;

import java.nio.ByteBuffer;

/**
 * Brings places in memory into the processor's cache. Java has no prefetch instruction, but reads
 * that depend on nothing overlap, and the more so the less else lies between them. So the places
 * are gathered first, and read in one tight loop: some 10 ns each, where a lone miss takes over
 * 100.
 *
 * <p>Needs no lock, and any ref will do. One for each thread.
 */
public final class Prefetcher {
  public static final int LINE_BYTES = 64;

  private static final int CAPACITY = 512;

  private final Memory memory;
  private final int[] places = new int[CAPACITY];
  private int count;

  /** Written only so that the compiler keeps the reads. */
  @SuppressWarnings("UnusedVariable")
  private int residue;

  public Prefetcher(Memory memory) {
    this.memory = memory;
  }

  /** Adds the cache line at an offset in a block. */
  public void add(int ref, int offset) {
    if (count == CAPACITY) {
      fetch();
    }
    places[count++] = Block.refInto(ref, offset);
  }

  /** Adds the lines that a block's bytes lie in, from one offset up to but without another. */
  public void addRange(int ref, int from, int to) {
    for (int offset = from; offset < to - 1; offset += LINE_BYTES) {
      add(ref, offset);
    }
    add(ref, to - 1);
  }

  /** Reads a block's lines at once, from one offset up to but without another. */
  public void fetchRange(int ref, int from, int to) {
    ByteBuffer page = memory.page(ref);
    if (page != null) {
      int sum = 0;
      int end = Math.min(Block.base(ref) + to, page.limit());
      for (int at = Block.base(ref) + from; at < end; at += LINE_BYTES) {
        sum += page.get(at);
      }
      residue = sum;
    }
  }

  /** Reads all that has been added. */
  public void fetch() {
    int sum = 0;
    for (int i = 0; i < count; i++) {
      ByteBuffer page = memory.page(places[i]);
      int at = Block.base(places[i]);
      if (page != null && at < page.limit()) {
        sum += page.get(at);
      }
    }
    residue = sum;
    count = 0;
  }
}
