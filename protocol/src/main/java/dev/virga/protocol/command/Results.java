package dev.virga.protocol.command;

import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a command puts what it produces, for a codec to word. Values go straight to the output as
 * the store hands them over. Each request is closed by {@link #end} or {@link #refuse}.
 *
 * <p>A codec overrides what the commands in its table can produce.
 */
public abstract class Results implements ElementSink, MetaValues.Sink {
  private final ReplyRoom room;
  private boolean isReserved;

  protected Results(ReplyRoom room) {
    this.room = room;
  }

  public abstract void end(Outcome outcome);

  /** Says that the server cannot run the command now, and why. */
  public abstract void refuse(String reason);

  @Override
  public final boolean reserve(long bytes) {
    return isReserved || room.reserve(bytes);
  }

  /** Reserves room for all of the reply, so that none of its parts is refused. */
  public final boolean reserveWhole(long bytes) {
    isReserved = reserve(bytes);
    return isReserved;
  }

  @Override
  public final long roomFor(Payload value) {
    return room.roomFor(value);
  }

  @Override
  public boolean defers(long bytes) {
    return room.defers(bytes);
  }

  /** To be called before each command. */
  protected final void forgetReservation() {
    isReserved = false;
  }

  /** Null unless the client wants to see the element that an insert trims. */
  public @Nullable ElementSink forTrimmedElement() {
    return null;
  }

  /** Announces this many results, each of which is ended by {@link #endKey}. */
  public void beginList(int count) {}

  /** What follows belongs to this key, up to {@link #endKey}. */
  public void beginKey(Slice key) {}

  public void endKey(Outcome outcome) {
    throw noWords();
  }

  /** A page of a scan. */
  public void keys(ScanPage<KeyInfo> page) {
    throw noWords();
  }

  /**
   * Follows {@link #beginList} for each step of a transaction, which gets the results that it
   * returns.
   */
  public Results forStep(int index) {
    throw noWords();
  }

  /** How many elements a delete has found, for a protocol that tells. */
  public void deleted(long elements) {}

  /** Whether a conditional change was made. */
  public void applied(boolean applied) {
    throw noWords();
  }

  /** A value or a part of one; null if there was no item. So too for a type and a lifetime. */
  public void bytes(@Nullable Slice bytes) {
    throw noWords();
  }

  public void bytesOfEach(List<? extends @Nullable Slice> values) {
    throw noWords();
  }

  public void numbers(List<? extends @Nullable Long> numbers) {
    throw noWords();
  }

  /** A page of a set's members, or of a map's fields and values by turns. */
  public void page(long nextCursor, List<? extends @Nullable Slice> values) {
    throw noWords();
  }

  /**
   * Precedes {@code OVERFLOWED}, if that is because of a collection's {@link Contents#maxCount}.
   */
  public void full(int maxCount, boolean isItsOwn) {}

  public void type(@Nullable ItemType type) {
    throw noWords();
  }

  public void lifetime(@Nullable Expiry left) {
    throw noWords();
  }

  public void attributes(Attributes attributes, List<Attribute> names) {
    throw noWords();
  }

  /** An answer that is no failure. It is closed when this returns. */
  public void merged(BorrowedSmget answer, SmgetMode mode) {
    throw noWords();
  }

  /**
   * In place of {@link #end}, for a command that only this protocol has: its reply, as it is sent.
   */
  public void endWith(Slice reply) {
    throw noWords();
  }

  @Override
  public void state(MetaValues.State state) {
    throw noWords();
  }

  @Override
  public void begin(ItemType type, int flags, int count) {
    throw noWords();
  }

  @Override
  public void beginAround(int position, int flags, int count, int index) {
    throw noWords();
  }

  @Override
  public void element(Element element) {
    throw noWords();
  }

  private static UnsupportedOperationException noWords() {
    return new UnsupportedOperationException("this protocol has no words for that result");
  }
}
