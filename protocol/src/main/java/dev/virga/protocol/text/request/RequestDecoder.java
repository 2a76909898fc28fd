package dev.virga.protocol.text.request;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Spliced;
import dev.virga.protocol.meta.MetaLine;
import dev.virga.protocol.text.reply.Replies;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Turns one connection's bytes into requests. The result does not depend on how the bytes are
 * split, and no byte of a long message is searched twice.
 */
public final class RequestDecoder {
  public static final int MAX_LINE_BYTES = 24_576;

  /** Only {@code get} and {@code gets} may run past {@link #MAX_LINE_BYTES}. */
  public static final int MAX_GET_LINE_BYTES = 8 << 20;

  /** A line that is longer than this may start with at most {@link #MAX_INDENT} spaces. */
  private static final int SHORT_LINE_BYTES = 1024;

  private static final int MAX_INDENT = 100;

  private static final byte[] NOREPLY = Words.keyword("noreply");
  private static final byte[] PIPE = Words.keyword("pipe");
  private static final byte[] GETRIM = Words.keyword("getrim");
  private static final Slice GET = Slice.of("get ");
  private static final Slice GETS = Slice.of("gets ");

  private final Arguments arguments;
  private final Runnable onMisdatedWrite;
  private boolean isFirstLine = true;
  private int searchedBytes;
  private long bytesToSkip;
  private boolean noRoom;
  private @Nullable Slice lastWords;

  public RequestDecoder(Supplier<SizeLimits> limits) {
    this(limits, () -> {});
  }

  /** See {@link CodecContext#onMisdatedWrite}. */
  public RequestDecoder(Supplier<SizeLimits> limits, Runnable onMisdatedWrite) {
    arguments = new Arguments(limits);
    this.onMisdatedWrite = onMisdatedWrite;
  }

  /** The next request, or null if it has not all arrived, or if the decoder {@link #hasGivenUp}. */
  public @Nullable TextRequest next(Input input) {
    if (bytesToSkip > 0) {
      bytesToSkip = input.skip(bytesToSkip);
    }
    if (input.remaining() == 0
        || lastWords != null
        || (input.remaining() < input.wanted() && !noRoom)) {
      return null;
    }
    int start = input.position();
    int lineFeed = Slice.indexOf(input.array(), start + searchedBytes, input.limit(), '\n');
    int end = lineFeed < 0 ? input.limit() : lineFeed;
    int textBytes = end > start && input.array()[end - 1] == '\r' ? end - start - 1 : end - start;
    if (textBytes > SHORT_LINE_BYTES) {
      checkLongLine(input.peek(0, textBytes), noRoom && lineFeed < 0);
    }
    if (isFirstLine && lastWords == null) {
      lastWords = Strangers.lastWordsTo(input.peek(0, textBytes), lineFeed >= 0);
      isFirstLine = lineFeed < 0 || textBytes == 0;
    }
    searchedBytes = end - start;
    return lineFeed < 0 || lastWords != null ? null : parse(input, textBytes, end - start + 1);
  }

  /** Whether it is throwing a refused block away. */
  public boolean isSkipping() {
    return bytesToSkip > 0;
  }

  /** Whether a line broke the limits. Its end cannot be waited for, so the connection must go. */
  public boolean hasGivenUp() {
    return lastWords != null;
  }

  /** What to send before closing; often nothing, as ARCUS has it. */
  public Slice lastWords() {
    return requireNonNull(lastWords);
  }

  /** Has the request that is still arriving refused, because there is no memory to hold it. */
  public void refusePending() {
    noRoom = true;
  }

  private void checkLongLine(Slice line, boolean cannotBeHeld) {
    int indent = 0;
    while (indent <= MAX_INDENT && line.at(indent) == ' ') {
      indent++;
    }
    Slice command = line.slice(indent, line.length());
    boolean isGet = command.startsWith(GET) || command.startsWith(GETS);
    if (indent > MAX_INDENT || (!isGet && line.length() > MAX_LINE_BYTES)) {
      lastWords = Slice.EMPTY;
    } else if (line.length() > MAX_GET_LINE_BYTES) {
      lastWords = Replies.line("CLIENT_ERROR line too long: a get may have up to 8 MB");
    } else if (cannotBeHeld) {
      lastWords = Replies.NO_ROOM_FOR_REQUEST;
    }
  }

  private @Nullable TextRequest parse(Input input, int textBytes, int lineBytes) {
    arguments.begin(input, textBytes, lineBytes, noRoom);
    Verb verb = Verb.UNKNOWN;
    ReplyMode mode = ReplyMode.NORMAL;
    Slice line = Slice.EMPTY;
    Command command;
    try {
      verb = VerbTable.take(arguments);
      arguments.verb = verb;
      mode = takeMode(verb);
      line = arguments.line();
      command = verb.parser.parse(arguments);
    } catch (Refusal refusal) {
      if (refusal.equals(Refusal.INCOMPLETE)) {
        arguments.forget();
        return null;
      }
      command = refusal.rejection;
      bytesToSkip = refusal.skippedBytes;
    }
    if (arguments.isMisdated() && !(command instanceof Rejection)) {
      onMisdatedWrite.run();
    }
    Slice block = arguments.takenBlock();
    MetaLine meta = verb.isMeta() && !(command instanceof Rejection) ? arguments.meta() : null;
    arguments.forget();
    Spliced spliced = input.spliced(lineBytes, lineBytes + block.length());
    input.consume(lineBytes + block.length());
    searchedBytes = 0;
    noRoom = false;
    return new TextRequest(verb, mode, command, line, spliced == null ? block : spliced, meta);
  }

  private ReplyMode takeMode(Verb verb) {
    boolean lastWordIsTheKey = verb == Verb.DELETE && arguments.count() == 1;
    if (verb.has(Verb.Trait.NOREPLY) && !lastWordIsTheKey && arguments.takeLast(NOREPLY)) {
      return ReplyMode.NOREPLY;
    }
    if (verb.has(Verb.Trait.PIPE) && arguments.takeLast(PIPE)) {
      return ReplyMode.PIPE;
    }
    return verb.has(Verb.Trait.GETRIM) && arguments.takeLast(GETRIM)
        ? ReplyMode.GETRIM
        : ReplyMode.NORMAL;
  }
}
