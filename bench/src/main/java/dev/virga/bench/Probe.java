package dev.virga.bench;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.Set;
import java.util.function.Function;

/** A request, and how to judge its reply. */
record Probe(Slice request, ReplyShape shape, Function<Slice, Verdict> check) {
  private static final Slice SERVER_ERROR = Slice.of("SERVER_ERROR");

  /** A request with a value, which must be answered with one of these lines. */
  static Probe write(String line, Slice value, Set<String> accepted) {
    return new Probe(
        new Output(line.length() + value.length() + 4).line(line).put(value).endLine().written(),
        ReplyShape.LINE,
        reply -> accepted.contains(reply.toString().strip()) ? Verdict.RIGHT : Verdict.WRONG);
  }

  Verdict judge(Slice reply) {
    return reply.startsWith(SERVER_ERROR) ? Verdict.REFUSED : check.apply(reply);
  }
}
