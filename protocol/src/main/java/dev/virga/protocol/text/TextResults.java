package dev.virga.protocol.text;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.AttributeText;
import dev.virga.protocol.text.reply.DeferredLines;
import dev.virga.protocol.text.reply.ElementText;
import dev.virga.protocol.text.reply.Listing;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.ScanText;
import dev.virga.protocol.text.reply.SmgetIndex;
import dev.virga.protocol.text.reply.SmgetText;
import dev.virga.protocol.text.request.Rejection;
import dev.virga.protocol.text.request.ReplyMode;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Words results in the text protocol. A reply without values is made up at the end, because a pipe
 * or {@code noreply} may hold it back.
 */
final class TextResults extends Results {
  private static final Slice ELEMENT = Slice.of("ELEMENT ");

  private final PipeState pipe;
  private final Output simpleReply = new Output();
  private Output out = simpleReply;

  /** Only until its reply ends, since it keeps the input from being collected. */
  private @Nullable TextRequest request;

  private Verb verb = Verb.UNKNOWN;
  private ItemType type = ItemType.VALUE;
  private Slice mgetKey = Slice.EMPTY;
  private boolean withCas;
  private boolean touchedTrimmedArea;
  private boolean wroteValues;
  private boolean wroteAll;
  private boolean indexesSmgets;

  TextResults(ReplyRoom room, PipeState pipe) {
    super(room);
    this.pipe = pipe;
  }

  /** From now on, since the connection is the link of a router that asks for it. */
  void indexSmgets() {
    indexesSmgets = true;
  }

  TextResults start(TextRequest request, Output out) {
    this.request = request;
    this.out = out;
    verb = request.verb();
    withCas = verb == Verb.GETS || verb == Verb.MGETS || verb == Verb.GATS;
    wroteValues = verb.replyShape() == ReplyShape.VALUES || verb == Verb.BOP_MGET;
    wroteAll = false;
    simpleReply.clear();
    forgetReservation();
    return this;
  }

  @Override
  public void end(Outcome outcome) {
    Command command = requireNonNull(request).command();
    if (command instanceof Rejection rejection) {
      endWith(rejection.reply());
    } else if (wroteValues) {
      out.put(outcome == Outcome.OK ? Replies.END : Replies.of(outcome));
    } else if (!wroteAll) {
      endWith(simpleReply.length() > 0 ? simpleReply.written() : wordsFor(command, outcome));
    }
    request = null;
    mgetKey = Slice.EMPTY;
  }

  @Override
  public void endWith(Slice reply) {
    if (!reply.isEmpty()) {
      pipe.reply(requireNonNull(request).head(), reply, out);
    }
    request = null;
  }

  @Override
  public void refuse(String reason) {
    endWith(Replies.line("SERVER_ERROR " + reason));
  }

  @Override
  public void beginKey(Slice key) {
    mgetKey = key;
    touchedTrimmedArea = false;
  }

  @Override
  public void endKey(Outcome outcome) {
    if (outcome != Outcome.OK && outcome != Outcome.TRIMMED) {
      ElementText.writeMgetFailure(out, mgetKey, outcome);
    }
  }

  @Override
  public boolean defers(long bytes) {
    return verb != Verb.BOP_MGET && super.defers(bytes);
  }

  @Override
  public @Nullable ElementSink forTrimmedElement() {
    return requireNonNull(request).mode() == ReplyMode.GETRIM && !pipe.isCollecting() ? this : null;
  }

  @Override
  public void merged(BorrowedSmget answer, SmgetMode mode) {
    if (indexesSmgets) {
      SmgetIndex.write(out, answer);
    }
    SmgetText.write(out, answer.result(), mode, answer::valueOf);
    wroteAll = true;
  }

  @Override
  public void keys(ScanPage<KeyInfo> page) {
    List<String> lines =
        page.entries().stream().filter(Listing::shows).map(ScanText::lineOf).toList();
    out.put(ScanText.write(false, new ScanPage<>(lines, page.nextCursor())));
    wroteAll = true;
  }

  @Override
  public void value(Slice key, int flags, long cas, Payload value) {
    out.put(Replies.VALUE)
        .put(key)
        .space()
        .unsigned(Integer.toUnsignedLong(flags))
        .space()
        .unsigned(value.length());
    if (withCas) {
      out.space().unsigned(cas);
    }
    out.endLine().put(value).endLine();
  }

  @Override
  public boolean takesOnlyWords() {
    return true;
  }

  @Override
  public void touchesTrimmedArea() {
    touchedTrimmedArea = true;
  }

  @Override
  public void begin(ItemType type, int flags, int count) {
    this.type = type;
    wroteValues = true;
    out.put(Replies.VALUE);
    if (verb == Verb.BOP_MGET) {
      out.put(mgetKey).put(touchedTrimmedArea ? " TRIMMED " : " OK ");
    }
    out.unsigned(Integer.toUnsignedLong(flags)).space().unsigned(count).endLine();
  }

  @Override
  public void beginAround(int position, int flags, int count, int index) {
    type = ItemType.BTREE;
    wroteValues = true;
    out.put(Replies.VALUE).unsigned(position).space().unsigned(Integer.toUnsignedLong(flags));
    out.space().unsigned(count).space().unsigned(index).endLine();
  }

  @Override
  public void element(Element element) {
    if (verb == Verb.BOP_MGET) {
      out.put(ELEMENT);
    }
    ElementText.write(out, type, element);
  }

  @Override
  public Consumer<Element> defer(DeferredElements elements) {
    ItemType deferred = type;
    return new DeferredLines(
        elements, (lines, element) -> ElementText.write(lines, deferred, element), out);
  }

  @Override
  public void accept(long number) {
    if (verb == Verb.BOP_COUNT || verb == Verb.BOP_POSITION) {
      simpleReply.put(verb == Verb.BOP_COUNT ? "COUNT=" : "POSITION=");
    }
    simpleReply.unsigned(number).endLine();
  }

  @Override
  public void attributes(Attributes attributes, List<Attribute> names) {
    AttributeText.write(simpleReply, attributes, names);
  }

  /** Some commands have words of their own for a failure. */
  private Slice wordsFor(Command command, Outcome outcome) {
    if (outcome == Outcome.BAD_VALUE && verb != Verb.TOUCH) {
      return Replies.line(verb == Verb.GETATTR ? "ATTR_ERROR not found" : "ATTR_ERROR bad value");
    }
    if (outcome == Outcome.OUT_OF_MEMORY && command instanceof ItemCommand.Put) {
      return Replies.line("SERVER_ERROR out of memory storing object");
    }
    return Replies.of(outcome);
  }
}
