package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.ReplyReader;
import java.util.List;

/**
 * The next piece of a reply that is passed on as it arrives, told from its first line alone.
 *
 * @param key of an entry of {@code get} or {@code bop mget}; else empty
 * @param length of the line, and of the data block that it announces
 * @param nested how many elements or values follow as part of it
 */
public record ReplyPiece(Slice key, int length, int nested) {
  private static final int LINE_END_BYTES = 2;

  /** An entry of a {@code get}, or the last line. */
  public static ReplyPiece ofValues(ReplyReader in) {
    List<Slice> words = new Names(in.restOfLine(), ' ').toList();
    return isEntry(words, 4)
        ? new ReplyPiece(
            words.get(1).copy(),
            in.position() + ReplyReader.number(words.get(3)) + LINE_END_BYTES,
            0)
        : new ReplyPiece(Slice.EMPTY, in.position(), 0);
  }

  /** The head of an entry of a {@code bop mget}, or the last line. */
  public static ReplyPiece ofTrees(ReplyReader in) {
    List<Slice> words = new Names(in.restOfLine(), ' ').toList();
    return new ReplyPiece(
        isEntry(words, 3) ? words.get(1).copy() : Slice.EMPTY,
        in.position(),
        isEntry(words, 5) ? ReplyReader.number(words.get(4)) : 0);
  }

  /** An element of such an entry, which must have arrived whole. */
  public static ReplyPiece ofTreeElement(ReplyReader in) {
    ReplyFramer.readElement(in, ReplyShape.BTREE_MGET);
    return new ReplyPiece(Slice.EMPTY, in.position(), 0);
  }

  /** A RESP value, or the head of one that has others in it. */
  public static ReplyPiece ofResp(ReplyReader in) {
    int size = in.respSize();
    byte type = in.since(0).at(0);
    int data = type == '$' && size >= 0 ? size + LINE_END_BYTES : 0;
    return new ReplyPiece(Slice.EMPTY, in.position() + data, ReplyReader.nestedIn(type, size));
  }

  private static boolean isEntry(List<Slice> words, int leastWords) {
    return words.size() >= leastWords && Replies.VALUE.startsWith(words.get(0));
  }
}
