package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.DeferredLines;
import java.util.List;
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
  private Wording wording = Wording.PLAIN;
  private boolean wroteValues;
  private boolean isStep;
  private boolean inElements;
  private @Nullable String limitReached;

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
    wording = request.wording();
    wroteValues = false;
    inElements = false;
    limitReached = null;
    forgetReservation();
    return this;
  }

  @Override
  public void end(Outcome outcome) {
    String error = wroteValues ? null : errorFor(outcome);
    if (error != null) {
      fail(error);
    } else if (inElements) {
      RespElements.end(writer(), wording, outcome);
    } else if (result != null && wording != Wording.DONE) {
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
    if (wording == Wording.TREE) {
      endTree(outcome);
    } else if (outcome != Outcome.OK) {
      writer().bulk(null);
    }
  }

  @Override
  public Results forStep(int index) {
    ofStep = ofStep == null ? new RespResults(context, client, transaction) : ofStep;
    ofStep.isStep = true;
    return ofStep.start(request().steps().get(index), out);
  }

  @Override
  public void accept(long number) {
    result =
        wording == Wording.UNSIGNED
            ? writer -> writer.decimal(number)
            : writer -> writer.integer(number);
  }

  @Override
  public void applied(boolean applied) {
    if (wording == Wording.STATUS) {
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
    int unit = wording == Wording.SECONDS ? 1000 : 1;
    if (left == null) {
      accept(-2);
    } else {
      accept(left.isSticky() || left.equals(Expiry.NEVER) ? -1 : (left.millis() + unit / 2) / unit);
    }
  }

  @Override
  public void keys(ScanPage<KeyInfo> page) {
    wroteValues = true;
    RespWriter writer =
        writer().array(2).text(Long.toString(page.nextCursor())).array(page.entries().size());
    page.entries().forEach(item -> writer.bulk(item.key()));
  }

  @Override
  public void deleted(long elements) {
    accept(elements);
  }

  @Override
  public void full(int maxCount, boolean isItsOwn) {
    limitReached = RespFailures.full(request().verb(), maxCount, isItsOwn);
  }

  @Override
  public void bytesOfEach(List<? extends @Nullable Slice> values) {
    result = writer -> values.forEach(writer.array(values.size())::bulk);
  }

  @Override
  public void numbers(List<? extends @Nullable Long> numbers) {
    result =
        wording == Wording.ONE
            ? writer -> writer.integerOrNull(numbers.isEmpty() ? null : numbers.get(0))
            : writer -> numbers.forEach(writer.array(numbers.size())::integerOrNull);
  }

  @Override
  public void page(long nextCursor, List<? extends @Nullable Slice> values) {
    result =
        writer -> values.forEach(writer.array(2).decimal(nextCursor).array(values.size())::bulk);
  }

  @Override
  public void attributes(Attributes attributes, List<Attribute> names) {
    result = writer -> AttributeWords.write(writer, attributes, names);
  }

  @Override
  public void merged(BorrowedSmget answer, SmgetMode mode) {
    wroteValues = true;
    RespSmget.write(writer(), answer, wording == Wording.WITH_FLAGS);
  }

  @Override
  public @Nullable ElementSink forTrimmedElement() {
    return wording == Wording.CHANGED_AND_TRIMMED ? this : null;
  }

  @Override
  public void begin(ItemType type, int flags, int count) {
    wroteValues = true;
    inElements = true;
    RespElements.begin(writer(), wording, flags, count);
  }

  @Override
  public void beginAround(int position, int flags, int count, int index) {
    wroteValues = true;
    RespElements.beginAround(writer(), position, flags, count, index);
  }

  @Override
  public void element(Element element) {
    RespElements.write(writer(), wording, element);
  }

  /** A later step could change the collection before it is read. */
  @Override
  public boolean defers(long bytes) {
    return !isStep && super.defers(bytes);
  }

  @Override
  public Consumer<Element> defer(DeferredElements elements) {
    Wording deferred = wording;
    boolean resp3 = client.usesResp3();
    return new DeferredLines(
        elements,
        (page, element) -> RespElements.write(new RespWriter(page, resp3), deferred, element),
        out);
  }

  /**
   * Of one of several trees. A failure is a map too, since many clients throw at a nested error.
   */
  private void endTree(Outcome outcome) {
    if (inElements) {
      RespElements.end(writer(), wording, outcome);
    } else if (RespFailures.of(RespVerb.BOP_GET, outcome, context.limits()) == null) {
      RespElements.writeNone(writer(), wording, outcome);
    } else {
      writer().map(1).text("error").text(outcome.name());
    }
    inElements = false;
  }

  private void endWithoutResult(Command command, Outcome outcome) {
    if (command instanceof Answer answer) {
      try {
        answer.write(client, writer());
      } catch (RespError e) {
        fail(e.reply());
      }
    } else if (outcome == Outcome.OK && wording == Wording.PLAIN) {
      writer().ok();
    } else if (command instanceof ServerCommand.Transaction) {
      writer().noArray();
    } else {
      RespElements.writeNone(writer(), wording, outcome);
    }
  }

  private @Nullable String errorFor(Outcome outcome) {
    RespRequest ended = request();
    // Only to INCRBYFLOAT is an absent key no reason to overlook a fault.
    if (outcome == Outcome.OK
        || (outcome == Outcome.NOT_FOUND && ended.verb() == RespVerb.INCRBYFLOAT)) {
      return ended.errorOnSuccess();
    }
    return limitReached != null
        ? limitReached
        : RespFailures.of(ended.verb(), outcome, context.limits());
  }

  private RespRequest request() {
    return requireNonNull(request);
  }

  private RespWriter writer() {
    return new RespWriter(out, client.usesResp3());
  }
}
