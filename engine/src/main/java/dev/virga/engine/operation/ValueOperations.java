package dev.virga.engine.operation;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.api.Values;
import dev.virga.engine.api.Values.Mode;
import dev.virga.engine.item.Deadlines;
import dev.virga.engine.item.Item;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.StoredBytes;
import java.util.OptionalLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The key-value operations. */
public final class ValueOperations implements Values {
  /** About what a reply adds to a key and its value. */
  static final int REPLY_OVERHEAD_BYTES = 64;

  private final Access access;
  private final UnlockedValues unlocked;
  private final StoredBytes view;

  public ValueOperations(Access access, UnlockedValues unlocked) {
    this.unlocked = unlocked;
    this.access = access;
    this.view = new StoredBytes(access.allocator.memory());
  }

  @Override
  public Outcome get(Slice key, ValueSink sink) {
    Outcome outcome = unlocked.get(key, sink);
    return outcome != null ? outcome : getUnderLock(key, sink);
  }

  public Outcome getUnderLock(Slice key, ValueSink sink) {
    access.enter(key);
    try {
      return read(key, access.find(), sink);
    } finally {
      access.leave();
    }
  }

  @Override
  public Outcome getAndTouch(Slice key, Expiry asked, ValueSink sink) {
    Expiry expiry = access.meaningOf(asked);
    return access.run(
        key,
        item -> {
          if (item != null && item.isValue() && item.isSticky() != expiry.isSticky()) {
            return Outcome.BAD_VALUE;
          }
          Outcome outcome = read(key, item, sink);
          if (outcome == Outcome.OK) {
            access.setExpiry(requireNonNull(item), expiry);
          }
          return outcome;
        });
  }

  @Override
  public Outcome store(Mode mode, Slice key, int flags, Expiry expiry, Slice value, long cas) {
    return store(mode, key, flags, expiry, (Payload) value, cas);
  }

  @Override
  public Outcome store(Mode mode, Slice key, int flags, Expiry asked, Payload value, long cas) {
    Expiry expiry = access.meaningOf(asked);
    return runStore(
        mode, key, expiry, value, item -> store(item, mode, key, flags, expiry, value, cas));
  }

  /** Runs an operation that stores this value, if that could fit. */
  Outcome runStore(Mode mode, Slice key, Expiry expiry, Payload value, Access.Operation operation) {
    if (!access.limits.sizes().admitsItem(key.length(), value.length())) {
      if (mode == Mode.SET) {
        access.delete(key);
      }
      return Outcome.TOO_LARGE;
    }
    boolean couldFit = !Item.needsChain(value.length()) || access.couldFit(value.length());
    Outcome outcome = couldFit ? access.run(key, operation) : access.refuse();
    // Whoever turns eviction off, or stores sticky items, wants nothing lost for lack of memory.
    if (outcome == Outcome.OUT_OF_MEMORY
        && mode == Mode.SET
        && access.evicts()
        && !expiry.isSticky()) {
      // The old value must not outlive a failed set, and it may be the last thing in the way.
      if (access.delete(key) == Outcome.DELETED && couldFit) {
        return access.run(key, operation);
      }
    }
    return outcome;
  }

  @Override
  public Outcome adjust(Slice key, Delta delta, @Nullable Initial initial, LongConsumer result) {
    return access.run(key, item -> adjust(item, key, delta, initial, result));
  }

  /** A counter keeps its marks: it is no fresher for having been counted. */
  Outcome adjust(
      @Nullable Item item, Slice key, Delta delta, @Nullable Initial initial, LongConsumer result) {
    if (item == null) {
      return initial == null ? Outcome.NOT_FOUND : createCounter(key, initial, result);
    }
    if (!item.isValue()) {
      return Outcome.TYPE_MISMATCH;
    }
    Slice text = CounterText.startOf(item.value(view));
    OptionalLong present =
        access.followsArcus() && CounterText.isBlank(text)
            ? OptionalLong.of(0)
            : CounterText.parse(text);
    if (present.isEmpty()) {
      return Outcome.NOT_NUMERIC;
    }
    long count = delta.applyTo(present.getAsLong());
    int marks = item.marks();
    Outcome outcome = rewrite(item, key, CounterText.format(count));
    if (marks != 0) {
      access.written().addMarks(marks);
    }
    return CounterText.report(outcome, count, result);
  }

  @Override
  public Outcome edit(Slice key, Edit.Editor editor) {
    return access.run(
        key, item -> apply(editor.decide(item == null ? null : describe(item, editor)), item, key));
  }

  private Edit.Present describe(Item item, Edit.Editor editor) {
    item.countHit();
    return new Edit.Present(
        item.type(),
        editor.wantsDates() && item.deadline() != Deadlines.NEVER
            ? access.deadlines.dateOf(item.deadline())
            : item.expiry(access.deadlines),
        item.isValue() ? item.value(view) : Slice.EMPTY);
  }

  private Outcome apply(Edit edit, @Nullable Item item, Slice key) {
    if (edit instanceof Edit.Patch patch) {
      Outcome outcome = patch(requireNonNull(item), key, patch);
      return outcome == Outcome.STORED ? Outcome.OK : outcome;
    }
    if (edit instanceof Edit.Put put) {
      return put(item, key, put.value(), put.expiry());
    }
    if (edit instanceof Edit.PutPayload put) {
      return put(item, key, put.value(), put.expiry());
    }
    if (item != null && edit instanceof Edit.Delete) {
      access.remove(item);
    }
    return item != null
            && edit instanceof Edit.Expire expire
            && !access.setExpiry(item, expire.expiry())
        ? Outcome.BAD_VALUE
        : Outcome.OK;
  }

  private Outcome put(@Nullable Item item, Slice key, Payload value, @Nullable Expiry wanted) {
    if (key.length() > Store.MAX_KEY_BYTES
        || !access.limits.sizes().admitsItem(key.length(), value.length())) {
      return Outcome.TOO_LARGE;
    }
    if (Item.needsChain(value.length()) && !access.couldFit(value.length())) {
      return access.refuse();
    }
    Expiry expiry = wanted == null ? Expiry.NEVER : wanted;
    Outcome outcome =
        wanted == null && item != null
            ? rewrite(item, key, value)
            : write(item, key, 0, access.deadlines.deadlineOf(expiry), expiry.isSticky(), value);
    return outcome == Outcome.STORED ? Outcome.OK : outcome;
  }

  private Outcome read(Slice key, @Nullable Item item, ValueSink sink) {
    if (item == null) {
      return Outcome.NOT_FOUND;
    }
    if (!item.isValue()) {
      return Outcome.TYPE_MISMATCH;
    }
    StoredBytes value = item.value(view);
    if (!sink.reserve(sink.roomFor(value) + key.length() + REPLY_OVERHEAD_BYTES)) {
      return Outcome.REPLY_REFUSED;
    }
    access.noteRead(item);
    sink.value(key, item.flags(), item.stamp(), value);
    return Outcome.OK;
  }

  Outcome store(
      @Nullable Item item,
      Mode mode,
      Slice key,
      int flags,
      Expiry expiry,
      Payload value,
      long cas) {
    if (item == null) {
      return switch (mode) {
        case SET, ADD -> write(null, key, flags, expiry, value);
        case REPLACE, APPEND, PREPEND -> Outcome.NOT_STORED;
        case CAS -> Outcome.NOT_FOUND;
      };
    }
    if (!item.isValue()) {
      return Outcome.TYPE_MISMATCH;
    }
    return switch (mode) {
      case SET, REPLACE -> write(item, key, flags, expiry, value);
      case ADD -> Outcome.NOT_STORED;
      case CAS -> item.stamp() == cas ? write(item, key, flags, expiry, value) : Outcome.EXISTS;
      case APPEND, PREPEND -> join(item, mode, key, onHeap(value));
    };
  }

  private Outcome join(Item item, Mode mode, Slice key, Slice added) {
    Payload value = item.value(view);
    if (!access.limits.sizes().admitsItem(key.length(), (long) value.length() + added.length())) {
      return Outcome.NOT_STORED;
    }
    if (mode == Mode.PREPEND) {
      return rewrite(item, key, Payload.concat(added, value));
    }
    item.countHit();
    return patch(item, key, new Edit.Patch(value.length(), added));
  }

  /** Copies as little as it can, so that a small change to a large value is little work. */
  private Outcome patch(Item item, Slice key, Edit.Patch patch) {
    StoredBytes value = item.value(view);
    long end = (long) patch.offset() + patch.bytes().length();
    if (end > value.length()) {
      if (!access.limits.sizes().admitsItem(key.length(), end)) {
        return Outcome.TOO_LARGE;
      }
      if (Item.needsChain((int) end) && !access.couldFit(end)) {
        return access.refuse();
      }
    } else if (patch.bytes().isEmpty() || value.overwrite(patch.offset(), patch.bytes())) {
      access.overwritten(item, item.deadline());
      return Outcome.STORED;
    }
    if (item.chain() == Block.NIL) {
      return rewrite(item, key, patch.appliedTo(value, 0));
    }
    if (!extendInPlace(item, value.length(), patch)) {
      replaceEnd(item, value, patch);
    }
    access.overwritten(item, item.deadline());
    return Outcome.STORED;
  }

  private boolean extendInPlace(Item item, int length, Edit.Patch patch) {
    int gap = patch.offset() - length;
    if (gap < 0 || !Chain.extend(access.allocator.memory(), item.chain(), gap, patch.bytes())) {
      return false;
    }
    item.setChain(item.chain(), patch.offset() + patch.bytes().length(), item.chainMemoryBytes());
    return true;
  }

  private void replaceEnd(Item item, Payload value, Edit.Patch patch) {
    Memory memory = access.allocator.memory();
    Chain.Stem stem = Chain.stemBefore(memory, item.chain(), value.length(), patch.offset());
    Slice rest = patch.appliedTo(value, stem.length());
    int length = stem.length() + rest.length();
    // Sticky items have a limit of their own, which room to spare must not use up.
    int spareBytes = item.isSticky() ? 0 : Chain.spareBytesFor(length, length - value.length());
    int oldEndBytes = item.chainMemoryBytes() - stem.footprint();
    if (item.isSticky()) {
      access.requireStickyRoom(Chain.worstFootprint(rest.length()) - oldEndBytes);
    }
    access.allocator.reserveChain(rest.length(), spareBytes);
    int end = access.allocator.fillChain(rest, access.owner());
    int endBytes = Chain.footprint(memory, end);
    item.setChain(
        Chain.graft(memory, item.chain(), stem, end), length, stem.footprint() + endBytes);
    access.resized(item, endBytes - oldEndBytes);
  }

  private Outcome createCounter(Slice key, Initial initial, LongConsumer result) {
    Slice text = CounterText.format(initial.value());
    return CounterText.report(
        write(null, key, initial.flags(), access.meaningOf(initial.expiry()), text),
        initial.value(),
        result);
  }

  /** Changes the value alone. */
  private Outcome rewrite(Item item, Slice key, Payload value) {
    return write(item, key, item.flags(), item.deadline(), item.isSticky(), value);
  }

  Outcome write(@Nullable Item old, Slice key, int flags, Expiry expiry, Payload value) {
    Outcome objection = old == null ? access.objectionToKey() : null;
    return objection != null
        ? objection
        : write(old, key, flags, access.deadlines.deadlineOf(expiry), expiry.isSticky(), value);
  }

  /** Stores a value in place of an item of any type, or of none. */
  public Outcome write(
      @Nullable Item old, Slice key, int flags, long deadline, boolean sticky, Payload value) {
    if (old != null) {
      old.countHit();
      if (old.isSticky() == sticky && overwrite(old, flags, value)) {
        access.overwritten(old, deadline);
        return Outcome.STORED;
      }
    }
    if (sticky) {
      access.requireStickyRoom(stickyGrowth(old, key, flags, value));
    }

    boolean chained = Item.needsChain(value.length());
    if (chained) {
      access.allocator.reserveChain(value.length());
    }
    Item item = access.allocate(ItemType.VALUE, flags, deadline, sticky, value.length());
    if (chained) {
      item.setChain(Block.NIL, 0, 0);
    } else {
      item.overwrite(onHeap(value));
    }
    if (old == null) {
      access.add(item);
    } else {
      access.replace(old, item);
    }
    if (chained) {
      attachChain(item, value);
    }
    return Outcome.STORED;
  }

  /**
   * Puts a value where the old one lies, if it takes the same room and no reply is reading that.
   */
  private boolean overwrite(Item old, int flags, Payload value) {
    if (old.canOverwrite(flags, value.length())) {
      old.overwrite(onHeap(value));
      return true;
    }
    return Item.needsChain(value.length())
        && old.isValue()
        && old.flags() == flags
        && old.value(view).length() == value.length()
        && view.overwrite(0, value);
  }

  /** Comes last, because a filled chain would leak if the write had to start over. */
  private void attachChain(Item item, Payload value) {
    int chain = access.allocator.fillChain(value, access.owner());
    int footprint = Chain.footprint(access.allocator.memory(), chain);
    item.setChain(chain, value.length(), footprint);
    access.resized(item, footprint);
  }

  private static long stickyGrowth(@Nullable Item old, Slice key, int flags, Payload value) {
    long bytes = Item.blockBytes(key.length(), flags, value.length());
    if (Item.needsChain(value.length())) {
      bytes += Chain.worstFootprint(value.length());
    }
    return old != null && old.isSticky() ? bytes - old.bytes() : bytes;
  }

  private static Slice onHeap(Payload value) {
    return value instanceof Slice slice ? slice : value.toSlice();
  }
}
