package dev.virga.protocol;

import dev.virga.protocol.binary.BinaryCodec;
import dev.virga.protocol.binary.Opcode;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Operation;
import dev.virga.protocol.io.BinaryHeader;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.resp.RespCodec;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.text.TextCodec;
import dev.virga.protocol.text.request.Verb;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Every protocol that clients may speak. */
@SuppressWarnings(
    "ImmutableEnumChecker") // The factories are stateless, and the lists unmodifiable.
public enum Protocol {
  TEXT(TextCodec::new, Verb.values()),
  BINARY(BinaryCodec::new, Opcode.values()),
  RESP(RespCodec::new, RespVerb.values());

  /** What health checks begin with. None is a text command. */
  private static final Pattern INLINE_RESP = Pattern.compile("(?i)(PING|AUTH|INFO|ECHO)[ \r\n]");

  private final Function<CodecContext, Codec<?>> factory;
  private final List<Operation> verbs;

  Protocol(Function<CodecContext, Codec<?>> factory, Operation[] verbs) {
    this.factory = factory;
    this.verbs = List.of(verbs);
  }

  /** That of the request which begins here. At least one byte must have arrived. */
  public static Protocol at(Input input) {
    byte first = input.array()[input.position()];
    return first == '*' ? RESP : first == BinaryHeader.REQUEST ? BINARY : TEXT;
  }

  /**
   * As {@link #at}, for a connection's first request, which may be one of Redis's in a plain line.
   * Null if that takes more bytes to tell.
   */
  public static @Nullable Protocol ofFirst(Input input) {
    String start = input.peek(0, Math.min(input.remaining(), 5)).toString();
    Matcher inline = INLINE_RESP.matcher(start);
    return inline.matches() ? RESP : inline.hitEnd() ? null : at(input);
  }

  public Codec<?> newCodec(CodecContext context) {
    return factory.apply(context);
  }

  public List<Operation> verbs() {
    return verbs;
  }
}
