package dev.virga.protocol.resp;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.StringCommand;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.io.ShortHeads;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Turns one connection's bytes into requests, the same however they are split. A request is an
 * array of bulk strings, or an inline line of words. One that is too large to hold is skipped as it
 * arrives, and comes out as an error.
 */
public final class RespDecoder {
  public static final int MAX_ARGUMENTS = 200_000;

  /** Redis's own limit. Past it a length is taken for garbage, and the connection is closed. */
  private static final long MAX_BULK_BYTES = StringCommand.MAX_BYTES;

  private static final int MAX_INLINE_BYTES = 16 << 10;
  private static final int MAX_HEAD_BYTES = 16;
  private static final int MAX_REQUEST_BYTES = 1 << 30;

  /** With no more to come, as from the value of a SET on, room is asked for one by one. */
  private static final int FEW_ARGUMENTS = 5;

  private static final int INCOMPLETE = -2;
  private static final int INVALID = -3;

  private final Supplier<SizeLimits> limits;

  /** Each argument so far: its start within the request, and its length. */
  private int[] spans = new int[16];

  private int argumentsRead;
  private int argumentsLeft;
  private int bytesRead;
  private long bytesToSkip;
  private boolean offersValues = true;
  private boolean sawEmptyArray;
  private @Nullable String refusal;
  private @Nullable String protocolError;

  public RespDecoder(Supplier<SizeLimits> limits) {
    this.limits = limits;
  }

  /**
   * The next request, or null if it has not all arrived, or if there is a {@link #protocolError}.
   */
  public @Nullable RespRequest next(Input input) {
    while (argumentsLeft == 0 && bytesToSkip == 0) {
      if (protocolError != null || input.remaining() == 0) {
        return null;
      }
      if (input.array()[input.position()] != '*') {
        List<Slice> words = readInline(input);
        if (words == null || !words.isEmpty()) {
          return words == null ? null : RespRequest.of(words, limits.get());
        }
      } else if (!readArrayHead(input)) {
        return null;
      }
    }
    if (refusal == null && input.aside() == null) {
      readPlainArguments(input);
    }
    while (argumentsLeft > 0 || bytesToSkip > 0) {
      if (protocolError != null || !(bytesToSkip > 0 ? skip(input) : readArgument(input))) {
        return null;
      }
    }
    return finish(input);
  }

  /** Whether a value may be {@link Input#setAside}. */
  void offerValues(boolean offers) {
    offersValues = offers;
  }

  /** Whether an empty array has come since the last call. */
  boolean takeEmptyArray() {
    boolean saw = sawEmptyArray;
    sawEmptyArray = false;
    return saw;
  }

  /** Why the connection must be closed, or null. */
  public @Nullable String protocolError() {
    return protocolError;
  }

  public boolean isBetweenRequests() {
    return argumentsLeft == 0 && bytesToSkip == 0;
  }

  /** Has the request that is still arriving refused, because there is no memory to hold it. */
  public void refusePending() {
    refusal = "OOM there is no buffer memory for this request";
  }

  private boolean readArrayHead(Input input) {
    long count = readHead(input, MAX_ARGUMENTS, "invalid multibulk length");
    argumentsLeft = (int) Math.max(0, count);
    if (count == 0 || count == -1) {
      input.consume(bytesRead); // Redis ignores an empty array.
      sawEmptyArray = true;
      bytesRead = 0;
    }
    return count > INCOMPLETE;
  }

  /** The common case, in a tight loop: it reads for as long as arguments are short and whole. */
  private void readPlainArguments(Input input) {
    byte[] array = input.array();
    int first = input.position();
    int limit = Math.min(input.limit() - first, MAX_REQUEST_BYTES) + first;
    int at = first + bytesRead;
    for (; argumentsLeft > 0; argumentsLeft--) {
      int length = ShortHeads.sizeAt(array, at, limit);
      int start = ShortHeads.endOf(at, length);
      int end = start + length;
      if (length < 0 || array[at] != '$' || !ShortHeads.isLineEnd(array, end, limit)) {
        break;
      }
      noteArgument(start - first, length);
      at = end + 2;
    }
    bytesRead = at - first;
  }

  private boolean readArgument(Input input) {
    int start = bytesRead;
    if (start < input.remaining() && input.array()[input.position() + start] != '$') {
      protocolError = "expected '$', got '" + Printable.of(input.peek(start, 1)) + "'";
      return false;
    }
    long length = readHead(input, MAX_BULK_BYTES, "invalid bulk length");
    if (length < 0) {
      protocolError = length == -1 ? "invalid bulk length" : protocolError;
      return false;
    }
    length = input.asideIndex() == bytesRead ? 0 : length;
    long end = bytesRead + length + 2;
    int maxArgumentBytes = limits.get().itemBytes();
    if (refusal == null && (length > maxArgumentBytes || end > MAX_REQUEST_BYTES)) {
      refusal = RespError.tooLarge(maxArgumentBytes);
    }
    if (refusal != null) {
      input.consume(bytesRead);
      bytesRead = 0;
      bytesToSkip = length + 2;
    } else if (end > input.remaining()) {
      input.want(argumentsLeft <= FEW_ARGUMENTS ? (int) end : 0);
      if (input.wanted() > 0 && offersValues && isAtValue(input)) {
        input.offerValue(bytesRead, (int) length);
      }
      bytesRead = start;
      return false;
    } else if (!isLineEnd(input, (int) end - 2)) {
      protocolError = "a bulk string is longer than its length";
      return false;
    } else {
      noteArgument(bytesRead, (int) length);
      bytesRead = (int) end;
    }
    argumentsLeft--;
    return true;
  }

  private boolean isAtValue(Input input) {
    return argumentsRead > 0
        && RespVerb.named(input.peek(spans[0], spans[1])).valueIndex() == argumentsRead;
  }

  /** Reads a type byte, a number from -1 to {@code most}, and a line end. */
  private long readHead(Input input, long most, String otherwise) {
    byte[] array = input.array();
    int first = input.position() + bytesRead + 1;
    int at = first < input.limit() && array[first] == '-' ? first + 1 : first;
    int firstDigit = at;
    long number = 0;
    for (;
        at < input.limit() && at - first < MAX_HEAD_BYTES && array[at] >= '0' && array[at] <= '9';
        at++) {
      number = number * 10 + array[at] - '0';
    }
    if (at + 2 > input.limit()) {
      return INCOMPLETE;
    }
    if (at == firstDigit || number > most || !isLineEnd(input, at - input.position())) {
      protocolError = otherwise;
      return INVALID;
    }
    bytesRead = at + 2 - input.position();
    return firstDigit == first ? number : -1;
  }

  private boolean skip(Input input) {
    bytesToSkip = input.skip(bytesToSkip);
    return bytesToSkip == 0;
  }

  private RespRequest finish(Input input) {
    Slice raw = input.peek(0, bytesRead);
    Slice[] arguments = new Slice[refusal == null ? argumentsRead : 0];
    for (int i = 0; i < arguments.length; i++) {
      arguments[i] = input.peek(spans[2 * i], spans[2 * i + 1]);
    }
    RespRequest request =
        refusal == null
            ? RespRequest.parse(
                Arrays.asList(arguments), raw, input.spliced(0, bytesRead), limits.get())
            : RespRequest.refused(
                new RespArguments(RespVerb.UNKNOWN, List.of(), Slice.EMPTY, null, limits.get()),
                refusal);
    input.consume(bytesRead);
    bytesRead = 0;
    argumentsRead = 0;
    refusal = null;
    spans = spans.length > 1024 ? new int[16] : spans;
    return request;
  }

  private @Nullable List<Slice> readInline(Input input) {
    int lineFeed =
        Slice.indexOf(
            input.array(),
            input.position(),
            Math.min(input.limit(), input.position() + MAX_INLINE_BYTES),
            '\n');
    if (lineFeed < 0) {
      protocolError = input.remaining() >= MAX_INLINE_BYTES ? "too big inline request" : null;
      return null;
    }
    Slice line = input.peek(0, lineFeed - input.position());
    input.consume(line.length() + 1);
    return new Names(
            !line.isEmpty() && line.at(line.length() - 1) == '\r'
                ? line.slice(0, line.length() - 1)
                : line,
            ' ')
        .toList();
  }

  private void noteArgument(int start, int length) {
    if (2 * argumentsRead == spans.length) {
      spans = Arrays.copyOf(spans, 2 * spans.length);
    }
    spans[2 * argumentsRead] = start;
    spans[2 * argumentsRead++ + 1] = length;
  }

  private static boolean isLineEnd(Input input, int offset) {
    return input.array()[input.position() + offset] == '\r'
        && input.array()[input.position() + offset + 1] == '\n';
  }
}
