package dev.virga.protocol.text;

import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.ValueSink;
import dev.virga.protocol.Output;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.command.Results;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Words what a store produces. Values go straight to the output as the store hands them over; any
 * other reply is made up at the end, because a pipe or {@code noreply} may hold it back.
 */
public final class ResultWriter implements Results, ValueSink {
  private static final Slice ELEMENT = Slice.of("ELEMENT ");

  private final Output simpleReply = new Output();
  private final ReplyRoom room;
  private Output out = simpleReply;
  private Verb verb = Verb.UNKNOWN;
  private ItemType type = ItemType.VALUE;
  private Slice mgetKey = Slice.EMPTY;
  private boolean withCas;
  private boolean showsTrimmed;
  private boolean touchedTrimmedArea;
  private boolean wroteValues;

  public ResultWriter(ReplyRoom room) {
    this.room = room;
  }

  /** Prepares for a command, whose values are to go to {@code out}. */
  public ResultWriter start(Output out, Verb verb, boolean showsTrimmed) {
    this.out = out;
    this.verb = verb;
    this.showsTrimmed = showsTrimmed;
    withCas = verb == Verb.GETS || verb == Verb.MGETS || verb == Verb.GATS;
    wroteValues = false;
    simpleReply.clear();
    return this;
  }

  /** Ends a command on one key. Returns its reply, or null if that had values and is written. */
  public @Nullable Slice finish(Outcome outcome) {
    if (wroteValues) {
      out.put(outcome == Outcome.OK ? Replies.END : Replies.of(outcome));
      return null;
    }
    return simpleReply.length() > 0 ? simpleReply.written() : Replies.of(verb, outcome);
  }

  /** Runs the query of a {@code bop mget} on one of its keys, and writes that key's entry. */
  public Outcome mgetEntry(Store store, Slice key, BTreeQuery query) {
    mgetKey = key;
    touchedTrimmedArea = false;
    Outcome outcome = store.btrees().get(key, query, Removal.KEEP, this);
    mgetKey = Slice.EMPTY;
    if (outcome != Outcome.OK && outcome != Outcome.TRIMMED && outcome != Outcome.REPLY_REFUSED) {
      writeMgetFailure(out, key, outcome);
    }
    return outcome;
  }

  public static void writeMgetFailure(Output out, Slice key, Outcome outcome) {
    out.put(Replies.VALUE).put(key).space().put(Replies.of(outcome));
  }

  @Override
  public boolean reserve(long bytes) {
    return room.reserve(bytes);
  }

  @Override
  public long roomFor(Payload value) {
    return room.roomFor(value);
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
    writeUpToValue(out, type, element).put(element.value()).endLine();
  }

  @Override
  public boolean defers(long bytes) {
    return verb != Verb.BOP_MGET && room.defers(bytes);
  }

  @Override
  public Consumer<Element> defer(DeferredElements elements) {
    return new DeferredLines(elements, type, out);
  }

  @Override
  public void accept(long number) {
    if (verb == Verb.BOP_COUNT || verb == Verb.BOP_POSITION) {
      simpleReply.put(verb == Verb.BOP_COUNT ? "COUNT=" : "POSITION=");
    }
    simpleReply.unsigned(number).endLine();
  }

  @Override
  public @Nullable ElementSink forTrimmedElement() {
    return showsTrimmed ? this : null;
  }

  @Override
  public void attributes(Attributes attributes, List<Attribute> names) {
    AttributeSyntax.write(simpleReply, attributes, names);
  }

  static Output writeUpToValue(Output out, ItemType type, Element element) {
    if (type == ItemType.BTREE) {
      writeBkeyAndEflag(out, element.bkey(), element.eflag());
    } else if (type == ItemType.MAP) {
      out.put(element.field()).space();
    }
    return out.unsigned(element.value().length()).space();
  }

  static void writeBkeyAndEflag(Output out, Bkey bkey, Slice eflag) {
    writeBkey(out, bkey).space();
    if (!eflag.isEmpty()) {
      out.hex(eflag).space();
    }
  }

  static Output writeBkey(Output out, Bkey bkey) {
    return bkey.isHex() ? out.hex(bkey.hex()) : out.unsigned(bkey.head());
  }
}
