package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a node puts before its reply to an smget, so that a router can frame and merge the elements
 * without parsing them. A router asks for it in its link's name, and takes replies with or without.
 *
 * <pre>
 * #1 &lt;elements&gt; &lt;bytes of their lines&gt;
 * for each element, big-endian: the bkey's head (8 bytes), then the lengths of the line (4),
 *     and of the text of its key (2), flags (1) and bkey (1)
 * the reply, as any client would get it
 * </pre>
 */
public final class SmgetIndex {
  /** In the name of a link whose router reads this version. Older nodes ignore it. */
  public static final String LINK_MARK = "+index1";

  private static final Slice HEAD = Slice.of("#1 ");
  private static final int ENTRY_BYTES = 16;

  /** Indexed lines are framed as one piece. Beyond this, values outweigh the parsing anyway. */
  private static final int MAX_LINES_BYTES = 256 << 10;

  private static final int SPACES_AND_LINE_END = 6;

  private SmgetIndex() {}

  /** Writes nothing for a reply that is empty or large. */
  public static void write(Output out, BorrowedSmget answer) {
    List<Hit> hits = answer.result().elements();
    ByteBuffer entries = ByteBuffer.allocate(hits.size() * ENTRY_BYTES);
    long linesBytes = 0;
    for (Hit hit : hits) {
      Bkey bkey = hit.bkey();
      int key = hit.key().length();
      int flags = Output.lengthOf(Integer.toUnsignedLong(hit.flags()));
      int bkeyText = bkey.isHex() ? hexLengthOf(bkey.hex()) : Output.lengthOf(bkey.head());
      int eflag = hit.eflag().isEmpty() ? 0 : hexLengthOf(hit.eflag()) + 1;
      int value = answer.valueOf(hit).length();
      int line =
          key + flags + bkeyText + eflag + Output.lengthOf(value) + value + SPACES_AND_LINE_END;
      entries.putLong(bkey.head()).putInt(line);
      entries.putShort((short) key).put((byte) flags).put((byte) bkeyText);
      linesBytes += line;
    }
    if (linesBytes > 0 && linesBytes <= MAX_LINES_BYTES) {
      out.put(HEAD).unsigned(hits.size()).space().unsigned(linesBytes).endLine();
      out.put(Slice.of(entries.array()));
    }
  }

  /** Skips an index, if one is next, and leaves the reply. */
  public static void skip(ReplyReader in) {
    if (in.take(HEAD)) {
      int count = countIn(in);
      in.lastNumber();
      in.bytes(count * ENTRY_BYTES);
    }
  }

  /** Skips an index and the reply up to the end of its elements, if an index is next. */
  static boolean skipWithLines(ReplyReader in) {
    if (!in.take(HEAD)) {
      return false;
    }
    int count = countIn(in);
    int linesBytes = in.lastNumber();
    in.bytes(count * ENTRY_BYTES);
    in.restOfLine();
    in.bytes(linesBytes);
    return true;
  }

  /** Reads as far as {@link #skipWithLines} does. Null if no index is next. */
  static @Nullable List<SmgetLine> readLines(ReplyReader in) {
    if (!in.take(HEAD)) {
      return null;
    }
    int count = countIn(in);
    int linesBytes = in.lastNumber();
    Slice index = in.bytes(count * ENTRY_BYTES);
    ByteBuffer entries = ByteBuffer.wrap(index.array(), index.offset(), index.length());
    in.restOfLine();
    Slice text = in.bytes(linesBytes);
    List<SmgetLine> lines = new ArrayList<>(count);
    int at = 0;
    while (entries.hasRemaining()) {
      long head = entries.getLong();
      int length = entries.getInt();
      int key = Short.toUnsignedInt(entries.getShort());
      int bkeyAt = key + Byte.toUnsignedInt(entries.get()) + 2;
      int bkeyText = Byte.toUnsignedInt(entries.get());
      if (length <= bkeyAt + bkeyText
          || length > linesBytes - at
          || text.at(at + length - 1) != '\n') {
        throw new MalformedReply();
      }
      lines.add(new SmgetLine(head, text.slice(at, at + length), 0, key, bkeyAt, bkeyText));
      at += length;
    }
    if (at != linesBytes) {
      throw new MalformedReply();
    }
    return lines;
  }

  private static int countIn(ReplyReader in) {
    int count = ReplyReader.number(in.word());
    if (count > MAX_LINES_BYTES / SPACES_AND_LINE_END) {
      throw new MalformedReply();
    }
    return count;
  }

  private static int hexLengthOf(Slice bytes) {
    return 2 + 2 * bytes.length();
  }
}
