package dev.virga.protocol.binary;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.Authenticator;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Output;
import org.jspecify.annotations.Nullable;

/** Speaks the binary protocol for one connection. */
public final class BinaryCodec implements Codec<BinaryRequest> {
  private static final String MECHANISM = "PLAIN";

  private final BinaryDecoder decoder;
  private final BinaryResults results;
  private final Authenticator authenticator;

  public BinaryCodec(CodecContext context) {
    decoder = new BinaryDecoder(context);
    results = new BinaryResults(context);
    authenticator = context.authenticator();
  }

  @Override
  public @Nullable BinaryRequest decode(Input input) {
    return decoder.next(input);
  }

  @Override
  public @Nullable Slice lastWords() {
    return decoder.lastWords();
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
  public BinaryRequest deny(BinaryRequest request) {
    return new BinaryRequest(request.tag, new Answer(Status.UNAUTHORIZED), Slice.EMPTY);
  }

  @Override
  public Slice loginRequired() {
    return decoder.lastTag().reply(Status.UNAUTHORIZED);
  }

  @Override
  public @Nullable BinaryRequest interpret(BinaryRequest request) {
    if (!(request.command() instanceof BinarySyntax.Sasl step)) {
      return request;
    }
    Answer answer = answer(request.verb(), step);
    return answer == null ? null : new BinaryRequest(request.tag, answer, Slice.EMPTY);
  }

  @Override
  public Results resultsOf(BinaryRequest request, Output out) {
    return results.start(request, out);
  }

  @Override
  public KeyHints keyHints() {
    return KeyHints.BINARY;
  }

  /** Null while the password is being checked. */
  private @Nullable Answer answer(Opcode opcode, BinarySyntax.Sasl step) {
    if (!authenticator.isRequired()) {
      return new Answer(Status.UNKNOWN_COMMAND); // By this, clients know to go on without.
    }
    if (opcode == Opcode.SASL_LIST_MECHS) {
      return Answer.ok(MECHANISM);
    }
    // Whom to act for, the user, and the password. Clients fill the first with all sorts of things.
    String[] parts = new String(step.data().toArray(), UTF_8).split("\0", -1);
    if (opcode != Opcode.SASL_AUTH
        || !step.mechanism().toString().equals(MECHANISM)
        || parts.length != 3) {
      return new Answer(Status.UNAUTHORIZED);
    }
    return switch (authenticator.logIn(parts[1], parts[2])) {
      case ACCEPTED -> Answer.ok("Authenticated");
      case WRONG -> new Answer(Status.UNAUTHORIZED);
      case BUSY -> new Answer(Status.TEMPORARY_FAILURE);
      case PENDING -> null;
    };
  }
}
