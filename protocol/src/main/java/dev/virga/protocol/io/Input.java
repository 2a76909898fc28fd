package dev.virga.protocol.io;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that have arrived and are not consumed yet, as a window on an array.
 *
 * <p>Codecs work on arrays, not on Netty's buffers: one bulk copy for each read costs far less than
 * checked access to each byte. Only a large value, which no codec looks into, may be {@link
 * #setAside}: the array then has its message without it.
 */
public final class Input {
  private byte[] array = Slice.EMPTY.array();
  private int position;
  private int limit;
  private int wanted;
  private int valueStart;
  private int offeredBytes;
  private @Nullable Payload aside;

  public static Input of(Slice bytes) {
    Input input = new Input();
    input.wrap(bytes.array(), bytes.offset(), bytes.offset() + bytes.length());
    return input;
  }

  /** Points at the same unconsumed bytes, and perhaps more, in another place. */
  public void wrap(byte[] array, int position, int limit) {
    this.array = array;
    this.position = position;
    this.limit = limit;
  }

  public byte[] array() {
    return array;
  }

  public int position() {
    return position;
  }

  public int limit() {
    return limit;
  }

  public int remaining() {
    return limit - position;
  }

  /** Some of the unconsumed bytes, counted from the first. */
  public Slice peek(int from, int length) {
    return new Slice(array, position + from, length);
  }

  public void consume(int bytes) {
    position += bytes;
    wanted = 0;
    offeredBytes = 0;
    aside = null;
  }

  /** Consumes what has arrived of so many bytes, and returns how many are still to come. */
  public long skip(long bytes) {
    int skipped = (int) Math.min(bytes, remaining());
    consume(skipped);
    return bytes - skipped;
  }

  /** The length of the message that has begun here, or 0 if that is not known yet. */
  public int wanted() {
    return wanted;
  }

  public void want(int messageBytes) {
    wanted = messageBytes;
    offeredBytes = 0;
  }

  /**
   * After {@link #want}: a value in that message, which the codec could take from {@link #aside}.
   */
  public void offerValue(int from, int length) {
    if (aside == null) {
      valueStart = from;
      offeredBytes = length;
    }
  }

  /** The length of the value that is offered, if some of it is still to arrive; else 0. */
  public int offeredBytes() {
    return remaining() - valueStart < offeredBytes ? offeredBytes : 0;
  }

  /**
   * Takes the offer up, and cuts off and returns what has arrived of the value. Nothing may be
   * added to the input until the payload has all of it.
   */
  public Slice setAside(Payload value) {
    Slice arrived = peek(valueStart, remaining() - valueStart);
    limit = position + valueStart;
    want(wanted - offeredBytes);
    aside = value;
    return arrived;
  }

  /**
   * The value that is missing from the present message, if any. It is good as long as slices are.
   */
  public @Nullable Payload aside() {
    return aside;
  }

  /** The index of the unconsumed bytes at which that belongs; -1 if there is none. */
  public int asideIndex() {
    return aside == null ? -1 : valueStart;
  }

  /**
   * The unconsumed bytes between two indexes, with that value in its place; null if there is none.
   */
  public @Nullable Spliced spliced(int from, int to) {
    return aside == null
        ? null
        : new Spliced(peek(from, valueStart - from), aside, peek(valueStart, to - valueStart));
  }
}
