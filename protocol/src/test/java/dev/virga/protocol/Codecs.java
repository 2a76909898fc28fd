package dev.virga.protocol;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.codec.Authenticator;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.command.Tally;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import java.util.List;

/** Codecs for tests, with no login and room for any reply. */
public final class Codecs {
  private Codecs() {}

  public static CodecContext context(SizeLimits limits) {
    return context(limits, false);
  }

  /** That of a node's end of a router's link. */
  public static CodecContext linkContext(SizeLimits limits) {
    return context(limits, true);
  }

  private static CodecContext context(SizeLimits limits, boolean isLink) {
    return new CodecContext(
        () -> limits, bytes -> true, new NoLogin(), verb -> {}, () -> {}, () -> isLink, () -> "");
  }

  /** Runs a request that needs no more than a store, and returns its reply; null for any other. */
  public static <R extends Request> Slice run(Codec<R> codec, R request, Store store) {
    Output reply = new Output();
    Results results = codec.resultsOf(request, reply);
    Command command = request.command();
    if (command instanceof KeyCommand keyed) {
      results.end(keyed.applyTo(store, results));
    } else if (command instanceof BatchCommand batch) {
      results.end(batch.applyTo(store, results, new NoTally()));
    } else if (command instanceof StreamedCommand streamed) {
      streamed.keys().forEach(key -> streamed.applyTo(store, key, results));
      results.end(Outcome.OK);
    } else {
      return null;
    }
    return reply.written();
  }

  private static final class NoTally implements Tally {
    @Override
    public void count(Slice key, Outcome outcome) {}

    @Override
    public void countOnce(List<Slice> keys, Outcome outcome) {}
  }

  private static final class NoLogin implements Authenticator {
    @Override
    public boolean isRequired() {
      return false;
    }

    @Override
    public boolean isLoggedIn() {
      return true;
    }

    @Override
    public boolean allows(Request request) {
      return true;
    }

    @Override
    public Attempt logIn(String user, String password) {
      return Attempt.ACCEPTED;
    }

    @Override
    public Slice answerSasl(String mechanism, Slice data) {
      return Replies.OK;
    }
  }
}
