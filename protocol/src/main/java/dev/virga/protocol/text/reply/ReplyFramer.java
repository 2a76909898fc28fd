package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.ReplyReader;
import java.util.List;

/**
 * Finds where a reply ends, checking every length on the way, so that a router passes on only whole
 * replies. It goes a line or an element at a time, and takes up where it left off.
 */
public final class ReplyFramer {
  private static final int LINE_END_BYTES = 2;
  private static final Slice META_VALUE = Slice.of("VA ");
  private static final Slice ELEMENT = Slice.of("ELEMENT ");
  private static final Slice ELEMENTS = Slice.of("ELEMENTS ");
  private static final Slice SASL_CONTINUE = Slice.of("SASL_CONTINUE ");
  private static final Slice RESPONSE = Slice.of("RESPONSE ");
  private static final List<Slice> SCAN_HEADS = List.of(Slice.of("KEYS "), Slice.of("PREFIXES "));
  private static final List<Slice> KEY_LISTS =
      List.of(Slice.of("MISSED_KEYS "), Slice.of("TRIMMED_KEYS "));
  private static final List<Slice> LISTED_LINES =
      List.of(Slice.of("ATTR "), Slice.of("STAT "), Slice.of("PREFIX "), Slice.of("ITEM "));

  private int framedBytes;
  private int elementsLeft;
  private int linesLeft;

  /** The length of the reply at the start of the input, or -1 if it has not all arrived. */
  public int frame(Input input, ReplyShape shape) {
    return frame(input, shape, false);
  }

  /** The same, and may {@link Input#offerValue offer} a value with which the reply begins. */
  public int frame(Input input, ReplyShape shape, boolean offersValue) {
    if (input.remaining() < input.wanted()) {
      return -1;
    }
    int resumedAt = framedBytes;
    ReplyReader in = new ReplyReader(input, resumedAt);
    try {
      while (!in.isAtEnd()) {
        if (readPart(in, shape)) {
          framedBytes = 0;
          return resumedAt + in.position();
        }
        framedBytes = resumedAt + in.position();
      }
    } catch (ReplyReader.Incomplete incomplete) {
      input.want(resumedAt + in.position());
      int dataBytes = in.awaitedDataBytes();
      if (offersValue && framedBytes == 0 && dataBytes > 0) {
        input.offerValue(in.position() - LINE_END_BYTES - dataBytes, dataBytes);
      }
    }
    return -1;
  }

  /** Drops what has been framed of a reply that is not going to be used. */
  public void dropFramed(Input input) {
    input.consume(framedBytes);
    framedBytes = 0;
  }

  /** Tells whether that was the last part. The counts change only once a part is complete. */
  private boolean readPart(ReplyReader in, ReplyShape shape) {
    if (elementsLeft == 0
        && linesLeft == 0
        && (in.sees(ParkedReply.MARK)
            || (shape != ReplyShape.RESP && in.sees(LinkGreeting.SILENCE)))) {
      in.restOfLine();
      return true;
    }
    if (shape == ReplyShape.BINARY) {
      in.skipPacket();
      return true;
    }
    if (shape == ReplyShape.META && in.take(META_VALUE)) {
      in.skipAnnouncedData();
      return true;
    }
    if (shape == ReplyShape.RESP) {
      int nested = in.skipRespHead();
      elementsLeft = in.skipPlainValues(Math.max(elementsLeft, 1) - 1 + nested);
      return elementsLeft == 0;
    }
    if (elementsLeft > 0) {
      readElement(in, shape);
      elementsLeft--;
      return false;
    }
    if (linesLeft > 0) {
      in.restOfLine();
      linesLeft--;
      return false;
    }
    if (shape == ReplyShape.SASL && in.take(SASL_CONTINUE)) {
      in.data(in.lastNumber());
      return true;
    }
    return !readHead(in, shape) && readLastLine(in);
  }

  /** Reads a part that announces more, if the next one is such. */
  private boolean readHead(ReplyReader in, ReplyShape shape) {
    switch (shape) {
      case LINE, SASL, META, BINARY, RESP -> {
        return false;
      }
      case VALUES -> {
        if (!in.take(Replies.VALUE)) {
          return false;
        }
        in.value();
      }
      case ELEMENTS, MAP_ELEMENTS, BTREE_ELEMENTS -> {
        if (!in.take(Replies.VALUE)) {
          return false;
        }
        // "<flags> <n>", or "<position> <flags> <n> <index>".
        List<Slice> words = new Names(in.restOfLine(), ' ').toList();
        elementsLeft =
            ReplyReader.number(
                words.size() % 2 != 0 || words.isEmpty()
                    ? Slice.EMPTY
                    : words.get(words.size() / 2));
      }
      case BTREE_MGET -> {
        if (!in.take(Replies.VALUE)) {
          return false;
        }
        elementsLeft = mgetEntrySize(in);
      }
      case SMGET -> {
        if (in.take(ELEMENTS) || in.take(Replies.VALUE)) {
          elementsLeft = in.lastNumber();
        } else if (takeAny(in, KEY_LISTS)) {
          linesLeft = in.lastNumber();
        } else {
          return SmgetIndex.skipWithLines(in);
        }
      }
      case PIPE -> {
        if (!in.take(RESPONSE)) {
          return false;
        }
        linesLeft = in.lastNumber();
      }
      case SCAN -> {
        if (!takeAny(in, SCAN_HEADS)) {
          return false;
        }
        int lines = ReplyReader.number(in.word());
        in.restOfLine();
        linesLeft = lines;
      }
      case LINES -> {
        if (!takeAny(in, LISTED_LINES)) {
          return false;
        }
        in.restOfLine();
      }
    }
    return true;
  }

  /** Reads the key and status of a {@code bop mget} entry, and gives the number of its elements. */
  static int mgetEntrySize(ReplyReader in) {
    in.word();
    List<Slice> status = new Names(in.restOfLine(), ' ').toList();
    return status.size() == 3 ? ReplyReader.number(status.get(2)) : 0;
  }

  static void readElement(ReplyReader in, ReplyShape shape) {
    if (shape == ReplyShape.ELEMENTS || shape == ReplyShape.MAP_ELEMENTS) {
      if (shape == ReplyShape.MAP_ELEMENTS) {
        in.word();
      }
      in.sizedData();
      return;
    }
    if (shape == ReplyShape.SMGET) {
      in.word();
      in.word();
    } else if (shape == ReplyShape.BTREE_MGET && !ELEMENT.startsWith(in.word())) {
      throw new MalformedReply();
    }
    in.skipBTreeElement();
  }

  /** Every last line is a number or starts in capitals, and a stray value's head is not one. */
  private static boolean readLastLine(ReplyReader in) {
    Slice line = in.restOfLine();
    byte first = line.isEmpty() ? 0 : line.at(0);
    if (((first < 'A' || first > 'Z') && (first < '0' || first > '9'))
        || line.startsWith(Replies.VALUE)) {
      throw new MalformedReply();
    }
    return true;
  }

  private static boolean takeAny(ReplyReader in, List<Slice> texts) {
    for (Slice text : texts) {
      if (in.take(text)) {
        return true;
      }
    }
    return false;
  }
}
