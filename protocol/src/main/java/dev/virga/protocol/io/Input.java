package dev.virga.protocol.io;

import dev.virga.engine.api.Slice;

/**
 * The bytes that have arrived and are not consumed yet, as a window on an array.
 *
 * <p>Codecs work on arrays, not on Netty's buffers: one bulk copy for each read costs far less than
 * checked access to each byte.
 */
public final class Input {
  private byte[] array = Slice.EMPTY.array();
  private int position;
  private int limit;
  private int wanted;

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
  }

  /** The length of the message that has begun here, or 0 if that is not known yet. */
  public int wanted() {
    return wanted;
  }

  public void want(int messageBytes) {
    wanted = messageBytes;
  }
}
