package dev.virga.protocol.text.request;

import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;

/** Parses the key-value commands. A stray word where {@code noreply} could stand is ignored. */
final class ValueSyntax {
  private static final int MAX_MGET_KEYS = 10_000;
  private static final byte[] ZERO = Words.keyword("0");

  @SuppressWarnings("StaticAssignmentOfThrowable") // A refusal has no stack trace.
  private static final class Faults {
    static final Refusal EXPTIME = Refusal.ofLine("CLIENT_ERROR invalid exptime argument");
    static final Refusal DELTA = Refusal.ofLine("CLIENT_ERROR invalid numeric delta argument");
    static final Refusal TOUCH = Refusal.ofLine("CLIENT_ERROR bad value");
    static final Refusal DELETE =
        Refusal.ofLine("CLIENT_ERROR bad command line format.  Usage: delete <key> [noreply]");
  }

  private ValueSyntax() {}

  static Command get(Arguments in, boolean withCas) {
    return new StreamedCommand.Get(keysOnLine(in), withCas, null);
  }

  static Command getAndTouch(Arguments in, boolean withCas) {
    Expiry expiry = in.expiry(in.word(), Faults.EXPTIME);
    return new StreamedCommand.Get(keysOnLine(in), withCas, expiry);
  }

  static Command mget(Arguments in, boolean withCas) {
    long length = in.u32();
    long count = in.u32();
    Words.require(length > 0 && count > 0);
    in.checkNames(length, count, Store.MAX_KEY_BYTES, MAX_MGET_KEYS);
    return new StreamedCommand.Get(
        in.names(length, count, Store.MAX_KEY_BYTES, false), withCas, null);
  }

  static Command put(Arguments in, Values.Mode mode) {
    Slice key = in.key();
    int flags = in.flags();
    Expiry expiry = in.expiry();
    int length = in.length();
    long cas = mode == Values.Mode.CAS ? in.u64() : 0;
    return new ItemCommand.Put(
        mode, key, flags, expiry, cas, in.value(key, length, mode == Values.Mode.SET));
  }

  static Command adjust(Arguments in, boolean increment) {
    Slice key = in.key();
    Delta delta = new Delta(increment, Literals.u64(in.word(), Faults.DELTA));
    Values.Initial initial =
        in.count() > 1 ? new Values.Initial(in.flags(), in.expiry(), in.u64()) : null;
    return new ItemCommand.Adjust(key, delta, initial);
  }

  static Command delete(Arguments in) {
    Slice key = in.word();
    in.take(ZERO);
    if (in.count() > 0) {
      throw Faults.DELETE;
    }
    Words.require(key.length() <= Store.MAX_KEY_BYTES);
    return new ItemCommand.Delete(key);
  }

  static Command touch(Arguments in) {
    return new ItemCommand.Touch(in.key(), in.expiry(in.word(), Faults.TOUCH));
  }

  private static Names keysOnLine(Arguments in) {
    Names keys = new Names(in.rest(), ' ');
    for (int start = 0; keys.text().length() - start > Store.MAX_KEY_BYTES; ) {
      int length = keys.at(start).length();
      Words.require(length <= Store.MAX_KEY_BYTES);
      start = keys.startOf(start + length);
    }
    return keys;
  }
}
