package dev.virga.protocol.text.reply;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import java.util.function.Consumer;

/**
 * Measures the lines of {@link DeferredElements}, and puts pages in the reply that are only worded
 * when their reader gets to them.
 */
public final class DeferredLines implements Consumer<Element> {
  private static final int PAGE_BYTES = 16 << 10;
  private static final int LINE_END_BYTES = 2;

  /** An {@link Output} wants more room for a number than it may take. */
  private static final int SLACK_BYTES = 64;

  private final DeferredElements elements;
  private final ItemType type;
  private final Output reply;
  private final Output scratch = new Output();
  private int measured;
  private int pageStart;
  private int pageBytes;
  private int openPages;

  public DeferredLines(DeferredElements elements, ItemType type, Output reply) {
    this.elements = elements;
    this.type = type;
    this.reply = reply;
  }

  @Override
  public void accept(Element element) {
    pageBytes += ElementText.writeUpToValue(scratch.clear(), type, element).length();
    pageBytes += element.value().length() + LINE_END_BYTES;
    measured++;
    if (pageBytes >= PAGE_BYTES || measured == elements.count()) {
      reply.put(new Page(pageStart, measured - pageStart, pageBytes).share());
      pageStart = measured;
      pageBytes = 0;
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
      Consumer<Element> writer =
          element ->
              ElementText.writeUpToValue(lines, type, element).put(element.value()).endLine();
      if (!elements.read(first, count, writer)) {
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
