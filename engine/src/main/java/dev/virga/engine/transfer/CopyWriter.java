package dev.virga.engine.transfer;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Journal;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.operation.SetOperations;
import dev.virga.engine.operation.ValueOperations;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.Tree;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Applies another store's changes, as {@link ChangeWriter} words them, to the copies. For one
 * thread.
 */
public final class CopyWriter {
  private final Access access;
  private final ValueOperations values;
  private final OpenCollection collection;
  private final Tree tree;

  /** Of the change that is being applied: whether it has yet to create its collection. */
  private boolean creates;

  CopyWriter(Access access, ValueOperations values) {
    this.access = access;
    this.values = values;
    this.collection = new OpenCollection(access);
    this.tree = collection.tree;
    access.see(Access.View.COPIES);
  }

  /**
   * False if there was no room for it. The key then has no copy, until its next whole one comes.
   */
  public boolean apply(Slice key, Slice change) {
    if (change.equals(Journal.REMOVED)) {
      access.delete(key);
      return true;
    }
    if (change.equals(Journal.USED)) {
      return access.run(key, CopyWriter::countUse) == Outcome.STORED;
    }
    ByteBuffer in = ByteBuffer.wrap(change.array(), change.offset(), change.length());
    creates = in.get() == ChangeWriter.NEW_COLLECTION;
    ItemHead head = ItemHead.read(in, access.deadlines, Expiry.NEVER);
    Access.Operation operation =
        head.type() == ItemType.VALUE
            ? item -> head.putValue(access, values, item, key, Runs.rest(in))
            : item -> edit(item, key, head, in);
    boolean stored =
        (!Item.needsChain(in.remaining()) || access.couldFit(in.remaining()))
            && access.run(key, operation) == Outcome.STORED;
    if (!stored) {
      access.delete(key);
    }
    return stored;
  }

  private static Outcome countUse(@Nullable Item item) {
    if (item != null) {
      item.countHit();
      item.countHit(); // It hears of few of the uses, and must last until the next.
    }
    return Outcome.STORED;
  }

  /** Run again after a {@link NoRoom}, it goes on from the edit that failed. */
  private Outcome edit(@Nullable Item present, Slice key, ItemHead head, ByteBuffer in) {
    Item item = present;
    if (creates) {
      if (present != null) {
        access.remove(present);
      }
      item = head.create(access, collection, key);
      creates = false;
    }
    if (item == null || item.type() != head.type()) {
      return item == null
          ? Outcome.STORED
          : Outcome.TYPE_MISMATCH; // One that was evicted stays a miss.
    }
    item.countHit();
    collection.open(item);
    item = requireNonNull(head.collection()).range() == null ? item : collection.makeRoomForRange();
    long bytesBefore = tree.bytes();
    try {
      while (in.hasRemaining()) {
        ByteBuffer next = in.duplicate();
        applyEdit(next);
        in.position(next.position());
      }
    } finally {
      access.resized(item, tree.bytes() - bytesBefore);
      access.shard().changed(key);
    }
    head.applyTo(collection);
    access.setDeadline(item, head.deadline());
    return Outcome.STORED;
  }

  private void applyEdit(ByteBuffer in) {
    switch (in.get()) {
      case ChangeWriter.INSERT -> insert(in.getInt(), in.getInt(), Runs.getElement(in));
      case ChangeWriter.REMOVE -> {
        int rank = in.getInt();
        tree.remove(rank, Copying.overlap(tree.size(), rank, in.getInt()));
      }
      case ChangeWriter.REMOVE_MEMBER -> {
        if (SetOperations.seek(tree, SetOperations.entryOf(Runs.get(in), access))) {
          tree.remove(tree.rank(), 1);
        }
      }
      default -> throw new IllegalArgumentException("no such edit");
    }
  }

  private void insert(int rank, int sizeBefore, Entry entry) {
    if (collection.type() == ItemType.SET) {
      Entry rehashed = SetOperations.entryOf(entry.value(), access);
      if (!SetOperations.seek(tree, rehashed)) {
        collection.insert(rehashed);
      }
    } else if (Copying.reaches(tree.size(), rank, sizeBefore)) {
      tree.seekRank(rank);
      collection.insert(entry);
    }
  }
}
