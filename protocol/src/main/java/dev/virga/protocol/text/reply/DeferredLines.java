package dev.virga.protocol.text.reply;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Measures the lines of {@link DeferredElements}, and puts pages in the reply that are only worded
 * when their reader gets to them.
 */
public final class DeferredLines implements Consumer<Element> {
  private static final int PAGE_BYTES = 16 << 10;

  /** An {@link Output} wants more room for a number than it may take. */
  private static final int SLACK_BYTES = 64;

  private final DeferredElements elements;
  private final BiConsumer<Output, Element> wording;
  private final Output reply;
  private final Output scratch = new Output(2 * SLACK_BYTES);
  private int measured;
  private int pageStart;
  private int pageBytes;
  private int openPages;

  public DeferredLines(
      DeferredElements elements, BiConsumer<Output, Element> wording, Output reply) {
    this.elements = elements;
    this.wording = wording;
    scratch.drainTo(new Counter());
    this.reply = reply;
  }

  @Override
  public void accept(Element element) {
    wording.accept(scratch, element);
    scratch.flush();
    measured++;
    if (pageBytes >= PAGE_BYTES || measured == elements.count()) {
      reply.put(new Page(pageStart, measured - pageStart, pageBytes).share());
      pageStart = measured;
      pageBytes = 0;
    }
  }

  /** Values pass an {@link Output} by, so they are measured without a copy. */
  private final class Counter implements ByteSink {
    @Override
    public void put(byte[] source, int offset, int length) {
      pageBytes += length;
    }

    @Override
    public void put(ByteBuffer source, int offset, int length) {
      pageBytes += length;
    }
  }

  private final class Page implements Loan {
    private final int first;
    private final int count;
    private final int length;

    Page(int first, int count, int length) {
      this.first = first;
      this.count = count;
      this.length = length;
    }

    @Override
    public int length() {
      return length;
    }

    @Override
    public int heapBytes() {
      return OVERHEAD_BYTES + count * DeferredElements.BYTES_PER_ELEMENT;
    }

    @Override
    public boolean isDeferred() {
      return true;
    }

    @Override
    public void copyTo(ByteSink sink, int from, int bytes) {
      Output lines = new Output(length + SLACK_BYTES);
      if (!elements.read(first, count, element -> wording.accept(lines, element))) {
        throw new Lost();
      }
      Slice text = lines.written();
      sink.put(text.array(), text.offset() + from, bytes);
    }

    @Override
    public boolean isOrphaned() {
      return false;
    }

    @Override
    public Loan share() {
      openPages++;
      return this;
    }

    @Override
    public void close() {
      if (--openPages == 0) {
        elements.close();
      }
    }
  }
}
