package dev.virga.protocol.text.request;

import static dev.virga.protocol.command.BTreeCommand.MAX_MGET_ELEMENTS;
import static dev.virga.protocol.command.BTreeCommand.MAX_MGET_KEYS;
import static dev.virga.protocol.command.BTreeCommand.MAX_NEIGHBOURS;
import static dev.virga.protocol.command.BTreeCommand.MAX_SMGET_ELEMENTS;
import static dev.virga.protocol.command.BTreeCommand.MAX_SMGET_KEYS;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Delta;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.EflagUpdate;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.BTreeCommand;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import java.util.Arrays;

/** Parses the commands on b+trees. */
final class BTreeSyntax {
  private static final byte[] ASCENDING = Words.keyword("asc");
  private static final byte[] DESCENDING = Words.keyword("desc");
  private static final byte[] DUPLICATE = Words.keyword("duplicate");
  private static final byte[] UNIQUE = Words.keyword("unique");

  private BTreeSyntax() {}

  static Command insert(Arguments in, boolean replace) {
    Slice key = in.key();
    Bkey bkey = in.bkey();
    Slice eflag = in.isHex(0) ? in.hex() : Slice.EMPTY;
    int length = in.length();
    CollectionSpec create = CollectionSyntax.optionalSpec(in, ItemType.BTREE);
    return new BTreeCommand.Insert(
        key, new BTrees.Entry(bkey, eflag, in.element(length)), replace, create);
  }

  static Command update(Arguments in) {
    Slice key = in.key();
    Bkey bkey = in.bkey();
    EflagUpdate eflag = EflagSyntax.optionalUpdate(in);
    int length = in.length(-1);
    return new BTreeCommand.Update(key, bkey, eflag, length < 0 ? null : in.element(length));
  }

  static Command adjust(Arguments in, boolean increment) {
    Slice key = in.key();
    Bkey bkey = in.bkey();
    long amount = in.u64();
    Words.require(amount != 0);
    BTrees.Initial initial =
        in.count() == 0
            ? null
            : new BTrees.Initial(in.u64(), in.count() == 0 ? Slice.EMPTY : in.hex());
    return new BTreeCommand.Adjust(key, bkey, new Delta(increment, amount), initial);
  }

  static Command delete(Arguments in) {
    Slice key = in.key();
    Removal removal = in.takeLast(CollectionSyntax.DROP) ? Removal.DROP : Removal.DELETE;
    return new BTreeCommand.Delete(key, query(in, 0, 1), removal);
  }

  static Command get(Arguments in) {
    Slice key = in.key();
    Removal removal = Removal.KEEP;
    if (in.takeLast(CollectionSyntax.DROP)) {
      removal = Removal.DROP;
    } else if (in.takeLast(CollectionSyntax.DELETE)) {
      removal = Removal.DELETE;
    }
    return new BTreeCommand.Read(key, query(in, 0, 2), removal);
  }

  static Command count(Arguments in) {
    Slice key = in.key();
    BTreeQuery query = query(in, 0, 0);
    return new BTreeCommand.Count(key, query.range(), query.filter());
  }

  static Command position(Arguments in) {
    return new BTreeCommand.Position(in.key(), in.bkey(), descending(in));
  }

  static Command around(Arguments in) {
    var read =
        new BTreeCommand.ReadAround(
            in.key(), in.bkey(), descending(in), in.count() == 0 ? 0 : in.elementCount());
    if (read.neighbours() > MAX_NEIGHBOURS) {
      throw Refusal.ofLine("CLIENT_ERROR too large count value");
    }
    return read;
  }

  static Command byPosition(Arguments in) {
    Slice key = in.key();
    boolean descending = descending(in);
    Slice range = in.word();
    return new BTreeCommand.ReadByPosition(
        key,
        descending,
        Literals.count(Literals.rangeStart(range), Refusal.BAD_FORMAT),
        Literals.count(Literals.rangeEnd(range), Refusal.BAD_FORMAT));
  }

  static Command mget(Arguments in) {
    long length = in.u32();
    long count = in.u32();
    BTreeQuery query = query(in, 1, 2);
    checkKeys(
        in, length, count, MAX_MGET_KEYS, query.count() > 0 && query.count() <= MAX_MGET_ELEMENTS);
    return new StreamedCommand.BTreeMget(
        echoable(in.names(length, count, Store.MAX_KEY_BYTES, true)), query);
  }

  static Command smget(Arguments in) {
    SmgetMode mode = SmgetMode.LEGACY;
    if (in.takeLast(DUPLICATE)) {
      mode = SmgetMode.DUPLICATE;
    } else if (in.takeLast(UNIQUE)) {
      mode = SmgetMode.UNIQUE;
    }
    long length = in.u32();
    long count = in.u32();
    BTreeQuery query = query(in, 1, 2);
    boolean sized =
        query.count() > 0 && (long) query.offset() + query.count() <= MAX_SMGET_ELEMENTS;
    checkKeys(in, length, count, MAX_SMGET_KEYS, sized);
    Slice[] keys = new Slice[(int) count];
    echoable(in.names(length, count, Store.MAX_KEY_BYTES, true, keys));
    return new BatchCommand.Smget(Arrays.asList(keys), query, mode, null);
  }

  private static void checkKeys(
      Arguments in, long length, long count, int maxKeys, boolean queryIsSized) {
    Words.require(length > 0 && count > 0);
    in.checkNames(length, count, Store.MAX_KEY_BYTES, maxKeys);
    if (!queryIsSized) {
      throw in.badValue(length);
    }
  }

  /** No key holds a line feed. These are echoed in the reply, whose lines one would break. */
  private static Names echoable(Names keys) {
    if (keys.text().indexOf('\n', 0) >= 0) {
      throw Refusal.BAD_CHUNK;
    }
    return keys;
  }

  /** Reads {@code <range> [<filter>] [[<offset>] <count>]}, which must end the line. */
  private static BTreeQuery query(Arguments in, int leastNumbers, int mostNumbers) {
    Slice range = in.word();
    Bkey from = Literals.bkey(Literals.rangeStart(range), Refusal.BAD_FORMAT);
    Bkey to = Literals.bkey(Literals.rangeEnd(range), Refusal.BAD_FORMAT);
    EflagFilter filter = EflagSyntax.optionalFilter(in);
    Words.require(
        from.isHex() == to.isHex() && in.count() >= leastNumbers && in.count() <= mostNumbers);
    int offset = in.count() == 2 ? in.elementCount() : 0;
    return new BTreeQuery(
        new BkeyRange(from, to), filter, offset, in.count() == 1 ? in.elementCount() : 0);
  }

  private static boolean descending(Arguments in) {
    boolean descending = in.take(DESCENDING);
    Words.require(descending || in.take(ASCENDING));
    return descending;
  }
}
