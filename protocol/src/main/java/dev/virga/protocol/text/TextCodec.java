package dev.virga.protocol.text;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.Authenticator;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.meta.MetaLine;
import dev.virga.protocol.meta.MetaResults;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.SmgetIndex;
import dev.virga.protocol.text.request.Rejection;
import dev.virga.protocol.text.request.ReplyMode;
import dev.virga.protocol.text.request.RequestDecoder;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import org.jspecify.annotations.Nullable;

/** Speaks the text protocol for one connection. */
public final class TextCodec implements Codec<TextRequest> {
  private static final Slice UNAUTHORIZED = Replies.line("CLIENT_ERROR unauthorized");

  private final RequestDecoder decoder;
  private final Authenticator authenticator;
  private final PipeState pipe;
  private final TextResults results;
  private final MetaResults metaResults;

  public TextCodec(CodecContext context) {
    decoder = new RequestDecoder(context.limits(), context.onMisdatedWrite());
    metaResults = new MetaResults(context);
    authenticator = context.authenticator();
    pipe = new PipeState(context.onError());
    results = new TextResults(context.room(), pipe);
  }

  /** A router feeds it the replies that it passes on. */
  public PipeState pipe() {
    return pipe;
  }

  @Override
  public @Nullable TextRequest decode(Input input) {
    return decoder.next(input);
  }

  @Override
  public @Nullable Slice lastWords() {
    return decoder.hasGivenUp() ? decoder.lastWords() : null;
  }

  @Override
  public boolean isBetweenRequests() {
    return !decoder.isSkipping();
  }

  @Override
  public void refusePending() {
    decoder.refusePending();
  }

  @Override
  public TextRequest deny(TextRequest request) {
    return answered(request, UNAUTHORIZED);
  }

  @Override
  public Slice loginRequired() {
    return UNAUTHORIZED;
  }

  @Override
  public TextRequest interpret(TextRequest request) {
    if (request.verb() == Verb.CLUSTER_LINK
        && request.command() instanceof TextCommand.Admin link
        && link.arguments().get(0).contains(SmgetIndex.LINK_MARK)) {
      results.indexSmgets();
    }
    return request.command() instanceof TextCommand.Sasl step
        ? answered(request, authenticator.answerSasl(step.mechanism(), step.data()))
        : request;
  }

  @Override
  public boolean skips(TextRequest request) {
    return !pipe.isIdle() && pipe.skips(request.head());
  }

  @Override
  public Results resultsOf(TextRequest request, Output out) {
    MetaLine meta = request.meta();
    return meta == null ? results.start(request, out) : metaResults.start(request, meta, out);
  }

  @Override
  public KeyHints keyHints() {
    return KeyHints.TEXT;
  }

  /** A refusal is told even under {@code noreply}. */
  private static TextRequest answered(TextRequest request, Slice reply) {
    ReplyMode mode = request.mode() == ReplyMode.NOREPLY ? ReplyMode.NORMAL : request.mode();
    return new TextRequest(
        request.verb(), mode, new Rejection(reply, false, null), Slice.EMPTY, Slice.EMPTY, null);
  }
}
