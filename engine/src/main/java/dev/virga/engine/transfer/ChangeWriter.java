package dev.virga.engine.transfer;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Journal;
import dev.virga.engine.memory.StoredBytes;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.ChangeRecorder;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.EntryView;
import dev.virga.engine.tree.Tree;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Words one thread's changes for a {@link Journal}, as effects that cannot turn out otherwise. A
 * head, an element and a run are as in {@link ItemTransfers}.
 *
 * <pre>
 * change: | 0: removed |   | 1: used |   | 2 | head | value |
 *         | 3: a new collection, or 4: the one that is there | head | edit | ...
 * edit:   | 0 | rank (4) | size before (4) | element |   | 1 | rank (4) | count (4) |   | 2 | member (run) |
 * </pre>
 *
 * <p>Each store orders a set by its own hash, so ranks mean nothing there.
 */
public final class ChangeWriter implements ChangeRecorder {
  static final byte VALUE = 2;
  static final byte NEW_COLLECTION = 3;
  static final byte COLLECTION = 4;

  static final byte INSERT = 0;
  static final byte REMOVE = 1;
  static final byte REMOVE_MEMBER = 2;

  private static final int KEPT_BYTES = 16 << 10;
  private static final int PART_BYTES = 64 << 10;
  private static final int EDIT_BYTES = 1 + 2 * Integer.BYTES;

  private final Access access;
  private final OpenCollection collection;
  private final Tree tree;
  private final StoredBytes view;

  /** Of all threads, by key. */
  private final Map<Slice, List<Copying>> copyings;

  private ByteBuffer edits = ByteBuffer.allocate(0);
  private ByteBuffer change = ByteBuffer.allocate(0);

  public ChangeWriter(Access access, OpenCollection collection, Copies copies) {
    this.access = access;
    this.collection = collection;
    this.tree = collection.tree;
    this.view = new StoredBytes(access.allocator.memory());
    this.copyings = copies.copyings;
  }

  @Override
  public void inserting(int rank, Entry entry) {
    putInsert(rank, tree.size(), entry.sortKey(), entry.name(), entry.eflag(), entry.value());
    for (Copying copying : copyingsOf(access.key())) {
      copying.rank += Copying.reaches(copying.rank, rank, tree.size()) ? 1 : 0;
    }
  }

  @Override
  public void removing(int rank, int count) {
    if (collection.type() == ItemType.SET) {
      tree.seekRank(rank);
      for (int i = 0; i < count; i++, tree.next()) {
        Payload member = tree.entry().storedValue();
        Runs.put(roomForEdit(member.length()).put(REMOVE_MEMBER), member);
      }
    } else {
      roomForEdit(0).put(REMOVE).putInt(rank).putInt(count);
    }
    for (Copying copying : copyingsOf(access.key())) {
      copying.rank -= Copying.overlap(copying.rank, rank, count);
    }
  }

  @Override
  public void finish(Journal journal, Slice key, @Nullable Item item, boolean isNew) {
    if (isNew || item == null || item.isValue()) {
      copyingsOf(key).forEach(copying -> copying.isOver = true);
      edits.clear();
    }
    if (item == null) {
      journal.record(key, Journal.REMOVED);
    } else if (isNew || item.isValue()) {
      Copying whole = new Copying();
      journal.record(key, part(item, whole, true));
      while (!whole.isOver) {
        journal.record(key, part(item, whole, false));
      }
    } else {
      journal.record(key, withEdits(COLLECTION, item));
    }
  }

  @Override
  public void forget() {
    edits.clear();
  }

  /** The next part of an item. It is good until the next call. */
  Slice part(Item item, Copying copying, boolean isFirst) {
    if (item.isValue()) {
      copying.isOver = true;
      Payload value = item.value(view);
      Runs.putBare(begin(VALUE, item, value.length()), value);
      return end();
    }
    collection.open(item);
    for (tree.seekRank(copying.rank); !tree.atEnd() && edits.position() < PART_BYTES; tree.next()) {
      EntryView entry = tree.entry();
      putInsert(
          copying.rank,
          copying.rank,
          entry.sortKey(),
          entry.storedName(),
          entry.eflag(),
          entry.storedValue());
      copying.rank++;
    }
    copying.isOver = copying.rank == tree.size();
    return withEdits(isFirst ? NEW_COLLECTION : COLLECTION, item);
  }

  private List<Copying> copyingsOf(Slice key) {
    return copyings.isEmpty() ? List.of() : copyings.getOrDefault(key, List.of());
  }

  private void putInsert(
      int rank, int sizeBefore, long sortKey, Slice name, Slice eflag, Payload value) {
    ByteBuffer out =
        roomForEdit(Runs.ELEMENT_OVERHEAD_BYTES + name.length() + eflag.length() + value.length());
    Runs.putElement(out.put(INSERT).putInt(rank).putInt(sizeBefore), sortKey, name, eflag, value);
  }

  private ByteBuffer roomForEdit(int bytes) {
    if (edits.remaining() < EDIT_BYTES + bytes) {
      edits = ByteBuffer.allocate(2 * edits.position() + EDIT_BYTES + bytes).put(edits.flip());
    }
    return edits;
  }

  private Slice withEdits(byte kind, Item item) {
    collection.open(item);
    begin(kind, item, edits.position()).put(edits.flip());
    edits = edits.capacity() > 4 * PART_BYTES ? ByteBuffer.allocate(0) : edits.clear();
    return end();
  }

  private ByteBuffer begin(byte kind, Item item, int moreBytes) {
    int bytes = 1 + ItemHead.MAX_BYTES + moreBytes;
    change =
        bytes > change.capacity()
            ? ByteBuffer.allocate(Math.max(bytes, KEPT_BYTES))
            : change.clear();
    ItemHead.write(change.put(kind), item, item.deadline(), collection, access.deadlines);
    return change;
  }

  private Slice end() {
    Slice written = Runs.written(change);
    change = change.capacity() > KEPT_BYTES ? ByteBuffer.allocate(0) : change;
    return written;
  }
}
