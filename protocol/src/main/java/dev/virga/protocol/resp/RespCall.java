package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.ValueSink;
import dev.virga.protocol.text.Verb;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs Redis commands on a store, for one connection, and holds what their handlers share. */
public final class RespCall implements ValueSink {
  /** Hears how a command ended for each of its keys. */
  public interface Recorder {
    void record(Verb like, Slice key, Outcome outcome);
  }

  /** What to do with an item, and what to reply once that is done. */
  record Step(Edit edit, Consumer<RespWriter> reply) {
    static Step reply(Consumer<RespWriter> reply) {
      return new Step(Edit.KEEP, reply);
    }

    static Step integer(Edit edit, long number) {
      return new Step(edit, out -> out.integer(number));
    }
  }

  /** Unwinds a command that has written nothing and changed nothing. */
  private static final class NoRoomForReply extends RuntimeException {
    private static final long serialVersionUID = 1;

    NoRoomForReply() {
      super(null, null, false, false);
    }
  }

  final Store store;

  private final Supplier<SizeLimits> limits;
  private final ReplyRoom room;
  private final Recorder recorder;
  private @Nullable RespRequest request;
  private @Nullable RespWriter out;
  private @Nullable Step step;
  private boolean found;
  private boolean roomIsReserved;

  public RespCall(Store store, Supplier<SizeLimits> limits, ReplyRoom room, Recorder recorder) {
    this.store = store;
    this.limits = limits;
    this.room = room;
    this.recorder = recorder;
  }

  /**
   * Runs a command on keys and writes its reply, or throws a {@link RespError}.
   *
   * @return false, with nothing done, if there is no room for the reply
   */
  public boolean run(RespRequest command, RespWriter writer) {
    request = command;
    out = writer;
    try {
      requireNonNull(command.verb().handler).accept(this);
      return true;
    } catch (NoRoomForReply e) {
      return false;
    } finally {
      request = null;
      step = null;
      roomIsReserved = false;
    }
  }

  /** A number as Redis reads one: no plus, blank or leading zero. */
  public static OptionalLong parseInteger(Payload digits) {
    if (digits.length() == 0 || digits.length() > 20) {
      return OptionalLong.empty();
    }
    String text = digits.toSlice().toString();
    try {
      long number = Long.parseLong(text);
      return Long.toString(number).equals(text) ? OptionalLong.of(number) : OptionalLong.empty();
    } catch (NumberFormatException e) {
      return OptionalLong.empty();
    }
  }

  @Override
  public boolean reserve(long bytes) {
    return roomIsReserved || room.reserve(bytes);
  }

  @Override
  public long roomFor(Payload value) {
    return room.roomFor(value);
  }

  @Override
  public void value(Slice key, int flags, long cas, Payload value) {
    out().bulk(value);
  }

  RespRequest request() {
    return requireNonNull(request);
  }

  RespWriter out() {
    return requireNonNull(out);
  }

  int count() {
    return request().arguments().size();
  }

  Slice argument(int index) {
    return request().argument(index);
  }

  long integer(int index) {
    return parseInteger(argument(index)).orElseThrow(RespError::notAnInteger);
  }

  /** Reserves room for the whole reply, or gives the command up for now. */
  void reserveReply(long bytes) {
    if (!reserve(bytes)) {
      throw new NoRoomForReply();
    }
    roomIsReserved = true;
  }

  /** A copy of a value that is to be in the reply. */
  Slice copyForReply(Payload value, int from, int to) {
    reserveReply(to - from);
    return value.toSlice(from, to);
  }

  /** Writes a key's value, if it has one. */
  Outcome writeValue(Slice key) {
    Outcome outcome = store.values().get(key, this);
    if (outcome == Outcome.REPLY_REFUSED) {
      throw new NoRoomForReply();
    }
    record(key, outcome);
    return outcome;
  }

  /** Refuses a size before any memory is taken for it. */
  void checkSize(Slice key, long valueLength) {
    if (key.length() > Store.MAX_KEY_BYTES || !limits.get().admitsItem(key.length(), valueLength)) {
      throw new RespError(RespError.tooLarge(limits.get().itemBytes()));
    }
  }

  /** Decides about the command's key under its lock, and then replies. */
  void onItem(Function<Edit.@Nullable Present, Step> decision) {
    edit(
        argument(1),
        item -> {
          step = decision.apply(item);
          return step.edit();
        });
    requireNonNull(step).reply().accept(out());
  }

  /** As {@link #onItem}, for a command that takes an absent key for an empty string. */
  void onString(Function<Payload, Step> decision) {
    onItem(item -> decision.apply(item == null ? Slice.EMPTY : stringOf(item)));
  }

  /** Tells whether there was an item. */
  boolean edit(Slice key, Edit.Editor editor) {
    Outcome outcome =
        store
            .values()
            .edit(
                key,
                item -> {
                  found = item != null;
                  return editor.decide(item);
                });
    record(key, outcome == Outcome.OK && !found ? Outcome.NOT_FOUND : outcome);
    return switch (outcome) {
      case OK -> found;
      case TOO_LARGE -> throw new RespError(RespError.tooLarge(limits.get().itemBytes()));
      case BAD_VALUE -> throw new RespError("ERR a sticky item cannot be given a lifetime");
      default -> throw new RespError("OOM command not allowed when used memory > 'maxmemory'.");
    };
  }

  static Payload stringOf(Edit.Present item) {
    if (item.type() != ItemType.VALUE) {
      throw RespError.wrongType();
    }
    return item.value();
  }

  private void record(Slice key, Outcome outcome) {
    recorder.record(requireNonNull(request().verb().like()), key, outcome);
  }
}
