package dev.virga.protocol.text.request;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.meta.MetaLine;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A command's words read as typed values, and the data block that follows them. A parser asks for
 * the block last, since a fault in the line leaves the block to be read as commands.
 */
final class Arguments extends Words {
  private static final int LINE_END_BYTES = 2;
  private static final String NO_ROOM_FOR_VALUE = "SERVER_ERROR out of memory storing object";
  private static final long MAX_BLOCK_BYTES = Integer.MAX_VALUE - LINE_END_BYTES;

  /** Far more than any buffer budget; it keeps the arithmetic on lengths within an int. */
  private static final long MAX_BUFFERED_BYTES = 1 << 30;

  private final Supplier<SizeLimits> limits;
  private Input input = new Input();
  private int lineBytes;
  private Slice block = Slice.EMPTY;
  private boolean noRoom;
  private @Nullable MetaLine meta;
  private boolean isMisdated;

  /** That of the line, once it is known. */
  Verb verb = Verb.UNKNOWN;

  Arguments(Supplier<SizeLimits> limits) {
    this.limits = limits;
  }

  /**
   * Begins on a line at the start of the input.
   *
   * @param noRoom whether a block that is still on its way is to be refused
   */
  void begin(Input input, int textBytes, int lineBytes, boolean noRoom) {
    split(input.array(), input.position(), input.position() + textBytes);
    this.input = input;
    this.lineBytes = lineBytes;
    this.noRoom = noRoom;
    isMisdated = false;
  }

  @Override
  void forget() {
    super.forget();
    block = Slice.EMPTY;
    meta = null;
  }

  /** To be read only for a meta command that has been parsed. */
  MetaLine meta() {
    return requireNonNull(meta);
  }

  void setMeta(MetaLine line) {
    meta = line;
  }

  /** Whether any lifetime on the line {@link Literals#isMisdated}. */
  boolean isMisdated() {
    return isMisdated;
  }

  void noteLifetime(@Nullable Expiry expiry) {
    isMisdated |= expiry != null && Literals.isMisdated(expiry);
  }

  SizeLimits limits() {
    return limits.get();
  }

  /** The block that was taken, with its line end. */
  Slice takenBlock() {
    return block;
  }

  Slice key() {
    Slice key = word();
    require(key.length() <= Store.MAX_KEY_BYTES);
    return key;
  }

  long u32() {
    return Literals.between(word(), 0, Literals.MAX_U32, Refusal.BAD_FORMAT);
  }

  int flags() {
    return (int) u32();
  }

  int elementCount() {
    return Literals.count(word(), Refusal.BAD_FORMAT);
  }

  int i32() {
    return Literals.i32(word(), Refusal.BAD_FORMAT);
  }

  long u64() {
    return Literals.u64(word(), Refusal.BAD_FORMAT);
  }

  Expiry expiry() {
    return expiry(word(), Refusal.BAD_FORMAT);
  }

  Expiry expiry(Slice word, Refusal otherwise) {
    Expiry expiry = Literals.expiry(word, otherwise);
    noteLifetime(expiry);
    return expiry;
  }

  Bkey bkey() {
    return Literals.bkey(word(), Refusal.BAD_FORMAT);
  }

  Slice hex() {
    return Slice.of(Literals.hex(word(), Refusal.BAD_FORMAT));
  }

  /** The announced length of a data block. */
  int length() {
    return length(0);
  }

  int length(int least) {
    return (int) Literals.between(word(), least, MAX_BLOCK_BYTES, Refusal.BAD_FORMAT);
  }

  Payload value(Slice key, int length, boolean replacesItem) {
    Payload aside = input.aside();
    if (aside != null) {
      block(0, NO_ROOM_FOR_VALUE, null); // Its line end.
      return aside;
    }
    Slice staleKey = replacesItem ? key : null;
    if (!limits().admitsItem(key.length(), length)) {
      String whose = meta == null ? "CLIENT_ERROR" : "SERVER_ERROR"; // ARCUS's, or memcached's.
      throw skip(length, whose + " object too large for cache", staleKey);
    }
    if (!noRoom && input.remaining() - lineBytes < length) {
      input.want(lineBytes + length + LINE_END_BYTES);
      input.offerValue(lineBytes, length);
      throw Refusal.INCOMPLETE;
    }
    return block(length, NO_ROOM_FOR_VALUE, staleKey);
  }

  Slice element(int length) {
    if (!limits().admitsElement(length)) {
      throw skip(length, "CLIENT_ERROR too large value", null);
    }
    return block(length, "SERVER_ERROR out of memory", null);
  }

  /** A block that only the buffer budget limits. */
  Slice blob(int length) {
    return block(length, "SERVER_ERROR out of memory", null);
  }

  /** Refuses a list whose length and count cannot both be true, or that has too many names. */
  void checkNames(long length, long count, int maxNameBytes, int maxCount) {
    if (count > length / 2 + 1 || length > count * (maxNameBytes + 1) - 1 || count > maxCount) {
      throw badValue(length);
    }
  }

  Refusal badValue(long blockLength) {
    return skip(blockLength, "CLIENT_ERROR bad value", null);
  }

  /** A list that has passed {@link #checkNames}. Old clients separate names with commas. */
  Names names(long length, long count, int maxNameBytes, boolean allowCommas) {
    return names(length, count, maxNameBytes, allowCommas, null);
  }

  /** The same, and in the same pass it fills an array that has room for them all. */
  Names names(
      long length, long count, int maxNameBytes, boolean allowCommas, Slice @Nullable [] each) {
    Slice text = block(length, "SERVER_ERROR out of memory", null);
    if (splitsInto(text, ' ', count, maxNameBytes, each)) {
      return new Names(text, ' ');
    }
    if (allowCommas
        && text.indexOf(' ', 0) < 0
        && splitsInto(text, ',', count, maxNameBytes, each)) {
      return new Names(text, ',');
    }
    throw Refusal.BAD_CHUNK;
  }

  private static boolean splitsInto(
      Slice text, char separator, long count, int maxNameBytes, Slice @Nullable [] each) {
    int names = 0;
    for (int start = 0; start <= text.length(); names++) {
      int found = text.indexOf(separator, start);
      int end = found < 0 ? text.length() : found;
      if (end == start || end - start > maxNameBytes || names == count) {
        return false;
      }
      if (each != null) {
        each[names] = text.slice(start, end);
      }
      start = end + 1;
    }
    return names == count;
  }

  private Slice block(long length, String noRoomReply, @Nullable Slice staleKey) {
    long total = lineBytes + length + LINE_END_BYTES;
    if (input.remaining() < total) {
      if (noRoom || total > MAX_BUFFERED_BYTES) {
        throw skip(length, noRoomReply, staleKey);
      }
      input.want((int) total);
      throw Refusal.INCOMPLETE;
    }
    int bytes = (int) length;
    block = input.peek(lineBytes, bytes + LINE_END_BYTES);
    if (block.at(bytes) != '\r' || block.at(bytes + 1) != '\n') {
      throw Refusal.BAD_CHUNK;
    }
    return block.slice(0, bytes);
  }

  private static Refusal skip(long length, String reply, @Nullable Slice staleKey) {
    return Refusal.ofBlock(reply, length + LINE_END_BYTES, staleKey);
  }
}
