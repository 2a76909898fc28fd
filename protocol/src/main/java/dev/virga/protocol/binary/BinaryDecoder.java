package dev.virga.protocol.binary;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.io.BinaryHeader;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Spliced;
import org.jspecify.annotations.Nullable;

/**
 * Cuts one connection's bytes into requests. The result does not depend on how they are split. As
 * in memcached, a header that does not suit its command ends the connection.
 */
final class BinaryDecoder {
  private static final int MAX_SASL_BYTES = 4096;

  /** A value's end is never set aside, so that its arrival shows when the rest is there. */
  private static final int TAIL_BYTES = 1;

  private final CodecContext context;
  private final BinarySyntax syntax;
  private long bytesToSkip;
  private boolean noRoom;
  private @Nullable Slice lastWords;

  /** Of the request that has begun last. */
  private Tag tag = new Tag(0, 0);

  BinaryDecoder(CodecContext context) {
    this.context = context;
    this.syntax = new BinarySyntax(context.onMisdatedWrite());
  }

  @Nullable BinaryRequest next(Input input) {
    if (bytesToSkip > 0) {
      bytesToSkip = input.skip(bytesToSkip);
    }
    if (input.remaining() == 0
        || lastWords != null
        || (input.remaining() < input.wanted() && !noRoom)) {
      return null;
    }
    BinaryHeader header = new BinaryHeader(input.array(), input.position());
    if (header.magic() != BinaryHeader.REQUEST) {
      lastWords = Slice.EMPTY;
      return null;
    }
    return input.remaining() < BinaryHeader.BYTES ? null : afterHeader(input, header);
  }

  @Nullable Slice lastWords() {
    return lastWords;
  }

  Tag lastTag() {
    return tag;
  }

  boolean isSkipping() {
    return bytesToSkip > 0;
  }

  void refusePending() {
    noRoom = true;
  }

  private @Nullable BinaryRequest afterHeader(Input input, BinaryHeader header) {
    tag = new Tag(header.opcode(), header.opaque());
    Opcode.Kind kind = tag.opcode().kind;
    int keyBytes = header.keyBytes();
    long valueBytes = header.bodyBytes() - header.extraBytes() - keyBytes;
    if (valueBytes < 0) {
      return giveUp(Status.UNKNOWN_COMMAND);
    }
    if (keyBytes > Literals.MAX_MEMCACHED_KEY_BYTES) {
      return giveUp(Status.INVALID);
    }
    if (kind == Opcode.Kind.UNKNOWN) {
      return skip(
          input, BinaryHeader.BYTES, header.bodyBytes(), new Answer(Status.UNKNOWN_COMMAND));
    }
    if (!kind.takes(header.extraBytes(), keyBytes, valueBytes)
        || (kind == Opcode.Kind.SASL && valueBytes > MAX_SASL_BYTES)) {
      return giveUp(Status.INVALID);
    }
    return input.remaining() < header.keyStart() + keyBytes
        ? null
        : afterKey(input, header, input.peek(header.keyStart(), keyBytes), valueBytes);
  }

  private @Nullable BinaryRequest afterKey(
      Input input, BinaryHeader header, Slice key, long valueBytes) {
    int valueStart = header.keyStart() + key.length();
    Payload aside = input.aside();
    if (aside != null) {
      int end = valueStart + TAIL_BYTES;
      if (input.remaining() < end) {
        return null;
      }
      Slice tail = input.peek(valueStart, TAIL_BYTES);
      Payload message = new Spliced(input.peek(0, valueStart), aside, tail);
      Payload value = new Spliced(Slice.EMPTY, aside, tail);
      return take(input, end, syntax.parse(tag, header, key, value, message));
    }
    if (valueBytes > 0 && !context.limits().get().admitsItem(key.length(), valueBytes)) {
      return skip(input, valueStart, valueBytes, refusal(Status.TOO_LARGE, key));
    }
    int end = valueStart + (int) valueBytes;
    if (input.remaining() >= end) {
      Slice value = input.peek(valueStart, (int) valueBytes);
      return take(input, end, syntax.parse(tag, header, key, value, input.peek(0, end)));
    }
    if (noRoom) {
      return skip(input, valueStart, valueBytes, refusal(Status.OUT_OF_MEMORY, key));
    }
    input.want(end);
    input.offerValue(valueStart, (int) valueBytes - TAIL_BYTES);
    return null;
  }

  private Answer refusal(Status status, Slice key) {
    boolean replaces = tag.opcode().kind == Opcode.Kind.SET;
    return new Answer(status, status.words, replaces ? key : null);
  }

  private BinaryRequest skip(Input input, int readBytes, long skippedBytes, Answer answer) {
    bytesToSkip = skippedBytes;
    return take(input, readBytes, new BinaryRequest(tag, answer, Slice.EMPTY));
  }

  private BinaryRequest take(Input input, int bytes, BinaryRequest request) {
    input.consume(bytes);
    noRoom = false;
    return request;
  }

  private @Nullable BinaryRequest giveUp(Status status) {
    context.onError().accept(tag.opcode());
    lastWords = tag.reply(status);
    return null;
  }
}
