package dev.virga.protocol.resp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.Authenticator;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Speaks Redis's protocol for one connection. */
public final class RespCodec implements Codec<RespRequest> {
  private static final Slice DEFAULT_USER = Slice.of("default");
  private static final String NO_LOGIN = "NOAUTH Authentication required.";

  private final RespDecoder decoder;
  private final Authenticator authenticator;
  private final BooleanSupplier isLink;
  private final RespConnection client;
  private final PendingTransaction transaction;
  private final RespResults results;

  public RespCodec(CodecContext context) {
    decoder = new RespDecoder(context.limits());
    authenticator = context.authenticator();
    isLink = context.isLink();
    client = new RespConnection(context.info());
    transaction = new PendingTransaction(context);
    results = new RespResults(context, client, transaction);
  }

  /** Tells this connection from all others of the process. */
  public long clientId() {
    return client.id();
  }

  /** See {@link CodecContext#info}. */
  public String ownInfo() {
    return client.ownInfo();
  }

  public boolean usesResp3() {
    return client.usesResp3();
  }

  @Override
  public @Nullable RespRequest decode(Input input) {
    decoder.offerValues(!transaction.isOpen()); // A transaction keeps a copy of the words.
    RespRequest request = decoder.next(input);
    if (request != null && isLink.getAsBoolean()) {
      client.useResp3(decoder.takeEmptyArray()); // See RespWriter.ASK_FOR_RESP3.
    }
    return request;
  }

  @Override
  public @Nullable Slice lastWords() {
    String fault = decoder.protocolError();
    return fault == null ? null : Replies.line("-ERR Protocol error: " + fault);
  }

  @Override
  public boolean isBetweenRequests() {
    return decoder.isBetweenRequests();
  }

  @Override
  public void refusePending() {
    decoder.refusePending();
  }

  @Override
  public RespRequest deny(RespRequest request) {
    return RespRequest.refused(
        request.arguments(),
        authenticator.isLoggedIn()
            ? "NOPERM this user has no permissions to run the '"
                + request.verb().spelling()
                + "' command"
            : NO_LOGIN);
  }

  @Override
  public Slice loginRequired() {
    return Replies.line("-" + NO_LOGIN);
  }

  @Override
  public @Nullable RespRequest interpret(RespRequest request) {
    if (request.isRefused()) {
      transaction.spoil();
      return request;
    }
    try {
      return transaction.isOpen() ? transaction.take(request) : interpretAlone(request);
    } catch (RespError e) {
      transaction.spoil();
      return RespRequest.refused(request.arguments(), e.reply());
    }
  }

  @Override
  public RespResults resultsOf(RespRequest request, Output out) {
    return results.start(request, out);
  }

  @Override
  public KeyHints keyHints() {
    return KeyHints.RESP;
  }

  @Override
  public long heldBytes() {
    return transaction.heldBytes();
  }

  private @Nullable RespRequest interpretAlone(RespRequest request) {
    switch (request.verb()) {
      case AUTH -> {
        return authenticate(request.arguments()) ? request : null;
      }
      case HELLO -> {
        return greet(request);
      }
      case EXEC, DISCARD -> throw new RespError("ERR " + request.verb() + " without MULTI");
      case MULTI -> transaction.open();
      case WATCH -> transaction.watch(request);
      case UNWATCH -> transaction.unwatch();
      default -> {}
    }
    return request;
  }

  private boolean authenticate(RespArguments in) {
    if (in.count() > 3) {
      throw RespError.syntax();
    }
    if (in.count() == 2 && !authenticator.isRequired()) {
      throw new RespError(
          "ERR AUTH <password> called without any password configured for the default user. Are you sure your configuration is correct?");
    }
    return logIn(in.count() == 3 ? in.get(1) : DEFAULT_USER, in.get(in.count() - 1));
  }

  private @Nullable RespRequest greet(RespRequest request) {
    RespConnection.Hello hello = client.parseHello(request.arguments());
    if (hello.user() != null && !logIn(hello.user(), requireNonNull(hello.password()))) {
      return null;
    }
    if (!authenticator.isLoggedIn()) {
      throw new RespError(
          "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO AUTH <user> <pass> option can be used");
    }
    return request.with(client.greet(hello));
  }

  /** False while the attempt is pending. */
  private boolean logIn(Slice user, Slice password) {
    return switch (authenticator.logIn(
        new String(user.toArray(), UTF_8), new String(password.toArray(), UTF_8))) {
      case ACCEPTED -> true;
      case PENDING -> false;
      case BUSY -> throw new RespError("ERR too many logins at once; try again");
      case WRONG ->
          throw new RespError("WRONGPASS invalid username-password pair or user is disabled.");
    };
  }
}
