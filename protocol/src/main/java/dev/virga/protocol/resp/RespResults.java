package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Words results as Redis does. A result other than a value waits for the outcome, which may
 * overrule it.
 */
public final class RespResults extends Results {
  private final CodecContext context;
  private final RespConnection client;
  private final PendingTransaction transaction;
  private @Nullable RespResults ofStep;

  /** Only until its reply ends, since it keeps the input from being collected. */
  private @Nullable RespRequest request;

  private Output out = new Output();
  private @Nullable Consumer<RespWriter> result;
  private boolean wroteValues;

  RespResults(CodecContext context, RespConnection client, PendingTransaction transaction) {
    super(context.room());
    this.context = context;
    this.client = client;
    this.transaction = transaction;
  }

  RespResults start(RespRequest request, Output out) {
    this.request = request;
    this.out = out;
    result = null;
    wroteValues = false;
    forgetReservation();
    return this;
  }

  @Override
  public void end(Outcome outcome) {
    String error = wroteValues ? null : errorFor(outcome);
    if (error != null) {
      fail(error);
    } else if (result != null) {
      result.accept(writer());
    } else if (!wroteValues) {
      endWithoutResult(request().command(), outcome);
    }
    request = null;
    result = null;
  }

  @Override
  public void refuse(String reason) {
    if (request().verb() == RespVerb.WATCH) {
      transaction.undo(request());
    }
    fail("ERR " + reason);
  }

  /** The message starts with Redis's code for it. */
  public void fail(String message) {
    context.onError().accept(request().verb());
    writer().error(message);
    request = null;
  }

  @Override
  public void value(Slice key, int flags, long cas, Payload value) {
    wroteValues = true;
    writer().bulk(value);
  }

  @Override
  public void beginList(int count) {
    wroteValues = true;
    writer().array(count);
  }

  @Override
  public void endKey(Outcome outcome) {
    if (outcome != Outcome.OK) {
      writer().bulk(null);
    }
  }

  @Override
  public Results forStep(int index) {
    ofStep = ofStep == null ? new RespResults(context, client, transaction) : ofStep;
    return ofStep.start(request().steps().get(index), out);
  }

  @Override
  public void accept(long number) {
    result = writer -> writer.integer(number);
  }

  @Override
  public void applied(boolean applied) {
    if (request().verb().wording == RespVerb.Wording.STATUS) {
      result = applied ? RespWriter::ok : writer -> writer.bulk(null);
    } else {
      accept(applied ? 1 : 0);
    }
  }

  @Override
  public void bytes(@Nullable Slice bytes) {
    result = writer -> writer.bulk(bytes);
  }

  @Override
  public void type(@Nullable ItemType type) {
    result = writer -> writer.simple(type == null ? "none" : KeySyntax.typeName(type));
  }

  @Override
  public void lifetime(@Nullable Expiry left) {
    int unit = request().verb().wording == RespVerb.Wording.SECONDS ? 1000 : 1;
    if (left == null) {
      accept(-2);
    } else {
      accept(left.kind() == Expiry.Kind.RELATIVE ? (left.millis() + unit / 2) / unit : -1);
    }
  }

  @Override
  public void keys(ScanPage<KeyInfo> page) {
    wroteValues = true;
    RespWriter writer =
        writer().array(2).text(Long.toString(page.nextCursor())).array(page.entries().size());
    page.entries().forEach(item -> writer.bulk(item.key()));
  }

  private void endWithoutResult(Command command, Outcome outcome) {
    if (command instanceof Answer answer) {
      try {
        answer.write(client, writer());
      } catch (RespError e) {
        fail(e.reply());
      }
    } else if (outcome == Outcome.OK) {
      writer().ok();
    } else if (command instanceof ServerCommand.Transaction) {
      writer().noArray();
    } else {
      writer().bulk(null);
    }
  }

  private @Nullable String errorFor(Outcome outcome) {
    return switch (outcome) {
      case OK -> request().errorOnSuccess();
      case NOT_FOUND -> null;
      case TYPE_MISMATCH -> "WRONGTYPE Operation against a key holding the wrong kind of value";
      case NOT_NUMERIC -> RespError.notAnInteger().reply();
      case OVERFLOWED -> "ERR increment or decrement would overflow";
      case OUT_OF_RANGE -> "ERR string exceeds maximum allowed size (proto-max-bulk-len)";
      case TOO_LARGE -> RespError.tooLarge(context.limits().get().itemBytes());
      case BAD_VALUE -> "ERR a sticky item cannot be given a lifetime";
      case REPLY_REFUSED -> "OOM there is no buffer memory for this reply";
      default -> "OOM command not allowed when used memory > 'maxmemory'.";
    };
  }

  private RespRequest request() {
    return requireNonNull(request);
  }

  private RespWriter writer() {
    return new RespWriter(out, client.usesResp3());
  }
}
