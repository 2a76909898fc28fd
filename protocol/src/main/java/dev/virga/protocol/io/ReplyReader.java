package dev.virga.protocol.io;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads the parts of a reply in order. It throws {@link MalformedReply} at what cannot be right,
 * and {@link Incomplete} if the bytes run out.
 */
@SuppressWarnings("StaticAssignmentOfThrowable") // They have no stack trace.
public final class ReplyReader {
  /** More of the reply has to arrive. */
  public static final class Incomplete extends Stackless {
    private static final long serialVersionUID = 1;

    private Incomplete() {
      super("the reply is incomplete");
    }
  }

  private static final Incomplete INCOMPLETE = new Incomplete();
  private static final MalformedReply MALFORMED = new MalformedReply();

  /** A key, and a generous allowance for whatever else is on its line. */
  private static final int MAX_LINE_BYTES = 2 * Store.MAX_KEY_BYTES;

  /** The largest item that any node can be set to hold. */
  private static final int MAX_DATA_BYTES = 128 << 20;

  private final byte[] array;
  private final int start;
  private final int limit;
  private int at;

  /** Where a data block is missing, since it has been {@link Input#setAside}. */
  private int asideAt = -1;

  private int awaitedDataBytes;

  public ReplyReader(Slice reply) {
    array = reply.array();
    start = reply.offset();
    limit = start + reply.length();
    at = start;
  }

  /** Of a reply that is arriving, from an index of the unconsumed bytes on. */
  public ReplyReader(Input input, int from) {
    this(input.peek(from, input.remaining() - from));
    asideAt = input.aside() == null ? -1 : input.position() + input.asideIndex();
  }

  /** The length of the data block in which the bytes have run out; 0 if they did elsewhere. */
  public int awaitedDataBytes() {
    return awaitedDataBytes;
  }

  /** Reads a part of a reply that is still arriving. Null if the part has not all come. */
  public <T> @Nullable T ifComplete(Function<ReplyReader, T> part) {
    try {
      return part.apply(this);
    } catch (Incomplete incomplete) {
      return null;
    }
  }

  /** How many bytes have been read; after running out in a data block, how many it takes. */
  public int position() {
    return at - start;
  }

  public boolean isAtEnd() {
    return at == limit;
  }

  /** What has been read since an earlier {@link #position}. */
  public Slice since(int position) {
    return new Slice(array, start + position, position() - position);
  }

  public boolean sees(Slice text) {
    return new Slice(array, at, limit - at).startsWith(text);
  }

  public boolean sees(char first) {
    return at < limit && array[at] == first;
  }

  public boolean take(Slice text) {
    boolean seen = sees(text);
    at += seen ? text.length() : 0;
    return seen;
  }

  public ReplyReader expect(Slice text) {
    if (!take(text)) {
      throw MALFORMED;
    }
    return this;
  }

  /** Up to the next space, which is taken too. */
  public Slice word() {
    int space = find(' ', at);
    Slice word = new Slice(array, at, space - at);
    at = space + 1;
    return word;
  }

  /** Up to the next line end, which is taken too. A bare line feed is part of the text. */
  public Slice restOfLine() {
    int lineFeed = find('\n', at);
    while (lineFeed == at || array[lineFeed - 1] != '\r') {
      lineFeed = find('\n', lineFeed + 1);
    }
    Slice text = new Slice(array, at, lineFeed - 1 - at);
    at = lineFeed + 1;
    return text;
  }

  /** The next line with its line end. */
  public Slice line() {
    int from = position();
    restOfLine();
    return since(from);
  }

  /** A count or length that ends its line. */
  public int lastNumber() {
    return number(restOfLine());
  }

  /**
   * Reads a RESP value, but of an array, map or set only the head. Returns how many values that
   * announces.
   */
  public int skipRespHead() {
    byte type = at < limit ? array[at] : 0;
    int size = respSize();
    if (type == '$' && size >= 0) {
      data(size);
    }
    return nestedIn(type, size);
  }

  /**
   * How many values follow as part of one that begins with this byte and this {@link #respSize}.
   */
  public static int nestedIn(byte type, int size) {
    return size < 0 || type == '$' ? 0 : type == '%' ? 2 * size : size;
  }

  /** Passes so many whole RESP values. */
  public void skipRespValues(int count) {
    for (int left = skipPlainValues(count);
        left > 0;
        left = skipPlainValues(left - 1 + skipRespHead())) {
      if (left > MAX_DATA_BYTES) {
        throw MALFORMED;
      }
    }
  }

  /**
   * The same in a tight loop, for as long as they are short arrays and strings, and whole. Returns
   * how many values are then left.
   */
  public int skipPlainValues(int count) {
    int left = count;
    int next = at;
    while (left > 0 && asideAt < 0) {
      int size = ShortHeads.sizeAt(array, next, limit);
      int end = ShortHeads.endOf(next, size);
      if (size >= 0 && array[next] == '$' && ShortHeads.isLineEnd(array, end + size, limit)) {
        next = end + size + 2;
        left--;
      } else if (size >= 0 && array[next] == '*') {
        next = end;
        left += size - 1;
      } else {
        break;
      }
    }
    at = next;
    return left;
  }

  /** Reads a bulk string that is no null. */
  public Slice bulk() {
    int plain = ShortHeads.sizeAt(array, at, limit);
    if (plain >= 0 && array[at] == '$') {
      at = ShortHeads.endOf(at, plain);
      return data(plain);
    }
    boolean isBulk = sees('$');
    int size = respSize();
    if (!isBulk || size < 0) {
      throw MALFORMED;
    }
    return data(size);
  }

  /** Reads the first line of a RESP value, and gives the size that it announces; else -1. */
  public int respSize() {
    if (limit - at < 3) {
      throw INCOMPLETE;
    }
    byte type = array[at];
    if ((type != '$' && type != '*' && type != '%' && type != '~') || array[at + 1] == '-') {
      return skipRespLine(type);
    }
    int end = at + 1;
    int size = 0;
    for (; end < limit && array[end] >= '0' && array[end] <= '9' && size <= MAX_DATA_BYTES; end++) {
      size = size * 10 + array[end] - '0';
    }
    if (end + 2 > limit && size <= MAX_DATA_BYTES) {
      throw INCOMPLETE;
    }
    if (size > MAX_DATA_BYTES || end == at + 1 || array[end] != '\r' || array[end + 1] != '\n') {
      throw MALFORMED;
    }
    at = end + 2;
    return size;
  }

  private int skipRespLine(byte type) {
    int length = restOfLine().length();
    if (type != '+'
        && type != '-'
        && type != ':'
        && type != '_'
        && (length != 3 || (type != '$' && type != '*'))) {
      throw MALFORMED;
    }
    return -1;
  }

  public int flags() {
    return (int) Literals.u64(word(), MALFORMED);
  }

  public Bkey bkey(Slice word) {
    return Literals.bkey(word, MALFORMED);
  }

  /** See {@link Bkey#head}. A node writes nothing but digits in an integer. */
  public long headOfBkey(Slice word) {
    if (Literals.isHex(word)) {
      return bkey(word).head();
    }
    long number = 0;
    for (int i = word.offset(), end = i + word.length(); i < end; i++) {
      number = 10 * number + array[i] - '0';
    }
    return number;
  }

  public Slice optionalEflag() {
    return seesHex() ? Slice.of(Literals.hex(word(), MALFORMED)) : Slice.EMPTY;
  }

  /** Skips {@code <bkey> [<eflag>] <bytes> <data>}. */
  public void skipBTreeElement() {
    word();
    if (seesHex()) {
      word();
    }
    sizedData();
  }

  /** Reads {@code <bytes> <data>} and the line end. */
  public Slice sizedData() {
    return data(number(word()));
  }

  /** Reads what follows {@code VALUE }, data included, and returns the key. */
  public Slice value() {
    Slice key = word();
    word();
    skipAnnouncedData();
    return key;
  }

  /** Passes a length, whatever follows that on its line, and the data of that length. */
  public void skipAnnouncedData() {
    Slice rest = restOfLine();
    int space = rest.indexOf(' ', 0);
    data(number(space < 0 ? rest : rest.slice(0, space)));
  }

  public static int number(Slice digits) {
    long number = digits.isEmpty() || digits.length() > 10 ? -1 : 0;
    for (int i = 0; i < digits.length() && number >= 0; i++) {
      int digit = digits.at(i) - '0';
      number = digit < 0 || digit > 9 ? -1 : number * 10 + digit;
    }
    if (number < 0 || number > MAX_DATA_BYTES) {
      throw MALFORMED;
    }
    return (int) number;
  }

  /** Bytes that no line end follows. */
  public Slice bytes(int length) {
    Slice bytes = new Slice(array, at, length);
    at += length;
    if (at > limit) {
      throw INCOMPLETE;
    }
    return bytes;
  }

  public Slice data(int length) {
    Slice data = dataAndTwoBytes(length);
    if (array[at - 2] != '\r' || array[at - 1] != '\n') {
      throw MALFORMED;
    }
    return data;
  }

  /** Of the binary protocol. The last two bytes of its body stand where a line end would. */
  public void skipPacket() {
    BinaryHeader header = new BinaryHeader(array, bytes(BinaryHeader.BYTES).offset());
    long body = header.bodyBytes();
    if (header.magic() != BinaryHeader.REPLY || body > MAX_DATA_BYTES) {
      throw MALFORMED;
    }
    if (body <= 2) {
      bytes((int) body);
    } else {
      dataAndTwoBytes((int) body - 2);
    }
  }

  private Slice dataAndTwoBytes(int length) {
    Slice data = new Slice(array, at, at == asideAt ? 0 : length);
    at += data.length() + 2;
    if (at > limit) {
      awaitedDataBytes = data.length();
      throw INCOMPLETE;
    }
    return data;
  }

  private boolean seesHex() {
    if (limit - at < 2) {
      throw INCOMPLETE;
    }
    return array[at] == '0' && array[at + 1] == 'x';
  }

  private int find(char wanted, int from) {
    int found = Slice.indexOf(array, from, Math.min(limit, at + MAX_LINE_BYTES), wanted);
    if (found < 0) {
      throw limit - at < MAX_LINE_BYTES ? INCOMPLETE : MALFORMED;
    }
    return found;
  }
}
