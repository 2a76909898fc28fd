package dev.virga.engine.transfer;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Shard;
import dev.virga.engine.memory.StoredBytes;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.operation.SetOperations;
import dev.virga.engine.operation.ValueOperations;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.EntryView;
import dev.virga.engine.tree.Tree;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Writes items as parts, and reads them back. All numbers are big-endian.
 *
 * <pre>
 * part:       | type (1) | sticky (1) | flags (4) | milliseconds left, or -1 (8) | cas (8) | body |
 * value body: | the value |
 * other body: | max count (4) | action (1) | readable (1) | trimmed (1) | bkey kind (1) |
 *             | range (8, then a run) | elements in all (4) | rank of the first here (4) | elements |
 * element:    | sort key (8) | name (run) | eflag (run) | value (run) |
 * run:        | length (2) | bytes |
 * </pre>
 *
 * <p>If an item is stale or its token is taken, the cas has its top bit set, and its bits 1 and 2
 * tell which. A reader that knows of no marks loses them, and sets the new cas by its clock alone.
 */
public final class ItemTransfers implements Transfers {
  /** Parts up to this size are made in one buffer, or garbage would be most of a move's cost. */
  private static final int REUSED_BYTES = 16 << 10;

  private final Access access;
  private final ValueOperations values;
  private final OpenCollection collection;
  private final StoredBytes view;
  private @Nullable ByteBuffer reused;

  public ItemTransfers(Access access, ValueOperations values, OpenCollection collection) {
    this.access = access;
    this.values = values;
    this.collection = collection;
    this.view = new StoredBytes(access.allocator.memory());
  }

  @Override
  public @Nullable Part take(Slice key, int fromRank, int aboutBytes) {
    return take(key, fromRank, aboutBytes, Expiry.NEVER);
  }

  @Override
  public @Nullable Part take(Slice key, int fromRank, int aboutBytes, Expiry atLatest) {
    Shard shard = access.enter(key);
    try {
      Item item = access.findEvenIfHidden();
      if (item == null) {
        return null;
      }
      // The receiver does not know of a delayed flush, so the item takes it along.
      long deadline = Math.min(item.deadline(), shard.invalidations.pendingFlushOf(key));
      deadline = Math.min(deadline, access.deadlines.deadlineOf(atLatest));
      Part part =
          item.isValue()
              ? takeValue(item, deadline)
              : takeElements(item, deadline, fromRank, aboutBytes);
      if (part.nextRank() < 0) {
        access.remove(item);
      }
      return part;
    } finally {
      access.leave();
    }
  }

  @Override
  public Progress put(Slice key, Slice part, Expiry atLatest) {
    ByteBuffer in = ByteBuffer.wrap(part.array(), part.offset(), part.length());
    ItemHead head = ItemHead.read(in, access.deadlines, atLatest);
    Slice body = Runs.rest(in);
    Outcome outcome =
        !access.couldFit(body.length())
            ? Outcome.OUT_OF_MEMORY
            : access.run(
                key,
                item ->
                    head.type() == ItemType.VALUE
                        ? head.putValue(access, values, item, key, body)
                        : putElements(item, key, head, in.duplicate()));
    if (outcome == Outcome.STORED || outcome == Outcome.OK) {
      return outcome == Outcome.STORED ? Progress.COMPLETE : Progress.NEEDS_MORE;
    }
    access.delete(key);
    return Progress.DROPPED;
  }

  private Part takeValue(Item item, long deadline) {
    Payload value = item.value(view);
    ByteBuffer out = header(item, deadline, value.length());
    Runs.putBare(out, value);
    return new Part(Runs.written(out), -1);
  }

  private Part takeElements(Item item, long deadline, int fromRank, int aboutBytes) {
    Tree tree = collection.open(item).tree;
    int end = fromRank;
    int bytes = 0;
    for (tree.seekRank(fromRank);
        !tree.atEnd() && (end == fromRank || bytes < aboutBytes);
        tree.next(), end++) {
      bytes += Runs.ELEMENT_OVERHEAD_BYTES + tree.entry().contentBytes();
    }
    ByteBuffer out = header(item, deadline, bytes);
    out.putInt(tree.size()).putInt(fromRank);
    tree.seekRank(fromRank);
    for (int rank = fromRank; rank < end; rank++, tree.next()) {
      EntryView entry = tree.entry();
      Runs.putElement(out, entry.sortKey(), entry.storedName(), entry.eflag(), entry.storedValue());
    }
    return new Part(Runs.written(out), end < tree.size() ? end : -1);
  }

  /** Run again after a {@link NoRoom}, it goes on from the elements that the tree has by then. */
  private Outcome putElements(@Nullable Item present, Slice key, ItemHead head, ByteBuffer in) {
    int total = in.getInt();
    int firstRank = in.getInt();
    Item item = present == null && firstRank == 0 ? head.create(access, collection, key) : present;
    if (item == null || item.type() != head.type() || collection.open(item).size() < firstRank) {
      return Outcome.NOT_FOUND;
    }
    access.touch();
    long bytesBefore = collection.tree.bytes();
    try {
      append(firstRank, in);
      return collection.size() == total ? Outcome.STORED : Outcome.OK;
    } finally {
      access.resized(item, collection.tree.bytes() - bytesBefore);
    }
  }

  private void append(int firstRank, ByteBuffer in) {
    for (int rank = firstRank; in.hasRemaining(); rank++) {
      Entry entry = Runs.getElement(in);
      if (rank == collection.size()) {
        appendOne(entry);
      }
    }
  }

  private void appendOne(Entry entry) {
    if (collection.type() == ItemType.SET) {
      Entry rehashed = SetOperations.entryOf(entry.value(), access); // Each store has its own seed.
      collection.tree.seek(rehashed.sortKey());
      collection.insert(rehashed);
      return;
    }
    collection.tree.seekRank(collection.size());
    collection.insert(entry);
  }

  private ByteBuffer header(Item item, long deadline, int moreBytes) {
    ByteBuffer out = bufferFor(ItemHead.MAX_BYTES + moreBytes);
    ItemHead.write(out, item, deadline, collection, access.deadlines);
    return out;
  }

  private ByteBuffer bufferFor(int bytes) {
    if (bytes > REUSED_BYTES) {
      return ByteBuffer.allocate(bytes);
    }
    reused = reused == null ? ByteBuffer.allocate(REUSED_BYTES) : reused.clear();
    return reused;
  }
}
