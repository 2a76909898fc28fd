package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.protocol.io.ReplyReader;
import java.util.Arrays;

/**
 * An element of an smget's reply as its node worded it, which a router orders and passes on. Lines
 * order by bkey and then by key.
 */
public final class SmgetLine implements Comparable<SmgetLine> {
  /** See {@link Bkey#head}. */
  private final long head;

  private final byte[] array;
  private final int start;
  private final int length;
  private final int keyAt;
  private final int keyLength;

  /** Where the bkey's text is, from the start of the line. */
  private final int bkeyAt;

  private final int bkeyLength;

  public SmgetLine(long head, Slice line, int keyAt, int keyLength, int bkeyAt, int bkeyLength) {
    this.head = head;
    this.array = line.array();
    this.start = line.offset();
    this.length = line.length();
    this.keyAt = keyAt;
    this.keyLength = keyLength;
    this.bkeyAt = bkeyAt;
    this.bkeyLength = bkeyLength;
  }

  /** Parses a line that no {@link SmgetIndex} describes. It points into the reader's bytes. */
  public static SmgetLine read(ReplyReader in) {
    int start = in.position();
    int keyLength = in.word().length();
    in.flags();
    int bkeyAt = in.position() - start;
    Slice bkey = in.word();
    long head = in.bkey(bkey).head();
    in.optionalEflag();
    in.sizedData();
    return new SmgetLine(head, in.since(start), 0, keyLength, bkeyAt, bkey.length());
  }

  /** With its value and line end. */
  public Slice text() {
    return new Slice(array, start, length);
  }

  public Bkey bkey() {
    return new ReplyReader(text()).bkey(new Slice(array, start + bkeyAt, bkeyLength));
  }

  /** Of a line in the text protocol. */
  public Hit decode() {
    ReplyReader in = new ReplyReader(text());
    return new Hit(in.word(), in.flags(), in.bkey(in.word()), in.optionalEflag(), in.sizedData());
  }

  public SmgetLine copy() {
    return new SmgetLine(head, text().copy(), keyAt, keyLength, bkeyAt, bkeyLength);
  }

  /** Nodes write hex bkeys in capitals, so their text orders as their bytes do. */
  public int compareBkeyTo(SmgetLine other) {
    return head != other.head
        ? Long.compareUnsigned(head, other.head)
        : compare(bkeyAt, bkeyLength, other, other.bkeyAt, other.bkeyLength);
  }

  @Override
  public int compareTo(SmgetLine other) {
    int byBkey = compareBkeyTo(other);
    return byBkey != 0 ? byBkey : compare(keyAt, keyLength, other, other.keyAt, other.keyLength);
  }

  private int compare(int at, int bytes, SmgetLine other, int otherAt, int otherBytes) {
    int from = start + at;
    int otherFrom = other.start + otherAt;
    return Arrays.compareUnsigned(
        array, from, from + bytes, other.array, otherFrom, otherFrom + otherBytes);
  }
}
