package dev.virga.engine.smget;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.BorrowedValue;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMerge;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Lookahead;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.BTreeOperations;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.operation.RangeScan;
import dev.virga.engine.operation.RangeScan.TrimContact;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/**
 * Reads many b+trees into one {@link SmgetMerge}, holding one lock at a time.
 *
 * <p>Most trees give nothing to the answer, so copying from each would be wasted. A first pass only
 * notes each tree's <em>head</em>, its first match, and mostly needs no lock: see {@link
 * OptimisticHeads}. If n elements are wanted, the n best heads already make a full answer, so
 * nothing beyond the worst of them can be in it. The second pass copies up to that bound, from the
 * best trees first.
 *
 * <p>A tree that is read twice is judged afresh the second time, so that its elements and what is
 * said of its trimming belong to the same moment.
 */
public final class Smget implements BTreeOperations.Merger {
  /** About what a reply adds to an element and its key. */
  private static final int REPLY_OVERHEAD_BYTES = 64;

  private static final int RESERVATION_STEP_BYTES = 64 << 10;

  /** Up to this much, copies are cheaper than loans. */
  private static final int COPIED_BYTES = 64 << 10;

  private static final int BORROWED_HIT_BYTES = 3 * Loan.OVERHEAD_BYTES;

  /** What a tree has to say apart from its elements. */
  private interface Verdict {
    void tell(SmgetMerge merge);
  }

  private final Access access;
  private final OpenCollection tree;

  private final OptimisticHeads scout;

  public Smget(Access access, OpenCollection tree, OptimisticHeads scout) {
    this.scout = scout;
    this.access = access;
    this.tree = tree;
  }

  @Override
  public BorrowedSmget run(
      List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room, boolean borrows) {
    BorrowedSmget result = new Run(keys, query, mode, room, borrows).answer(true);
    // The bound falls short only if elements were deleted between the passes.
    return result != null
        ? result
        : requireNonNull(new Run(keys, query, mode, room, borrows).answer(false));
  }

  private final class Run {
    private final List<Slice> keys;
    private final @Nullable Verdict[] verdicts;
    private final int[] headElements;
    private final BTreeQuery query;
    private final SmgetMode mode;
    private final ReplyRoom room;
    private final SmgetMerge merge;
    private final RangeScan scan;
    private final boolean descending;
    private final boolean borrows;
    private Map<SmgetResult.Hit, BorrowedValue> borrowed = Map.of();
    private long copiedBytes;
    private long reservedBytes;

    Run(List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room, boolean borrows) {
      this.borrows = borrows;
      this.keys = keys instanceof RandomAccess ? keys : new ArrayList<>(keys);
      this.verdicts = new Verdict[keys.size()];
      this.headElements = new int[keys.size()];
      this.query = query;
      this.mode = mode;
      this.room = room;
      this.merge = new SmgetMerge(query, mode, this::giveBack);
      this.scan = new RangeScan(tree, query.range(), query.filter());
      this.descending = query.range().isDescending();
    }

    /** Null if the bound turned out to be too tight. */
    @Nullable BorrowedSmget answer(boolean bounded) {
      SmgetResult result = null;
      try {
        result = merge(bounded);
        return result == null ? null : new BorrowedSmget(result, borrowed);
      } finally {
        if (result == null) {
          borrowed.values().forEach(BorrowedValue::close);
        }
      }
    }

    private @Nullable SmgetResult merge(boolean bounded) {
      HeadHeap heads = new HeadHeap(keys.size());
      for (int from = 0; from < keys.size(); from += Lookahead.BATCH) {
        findHeads(from, heads);
      }
      if (Repeats.among(keys, heads.sources())) {
        return SmgetResult.failure(Outcome.REPEATED_KEY);
      }
      int wanted = bounded ? query.offset() + query.count() : Integer.MAX_VALUE;
      int[] sources = heads.takeBest(wanted, mode == SmgetMode.UNIQUE);
      scout.prefetchElements(headElements, sources);
      for (int source : sources) {
        if (!copyFrom(source, heads.bound())) {
          return SmgetResult.failure(Outcome.REPLY_REFUSED);
        }
      }
      return heads.bound() != Long.MAX_VALUE && !merge.isFull() ? null : finish();
    }

    private void findHeads(int from, HeadHeap heads) {
      long sure = scout.scout(keys, from, query);
      long end = scanPosition(query.range().to().head());
      for (int place = 0; place < Math.min(Lookahead.BATCH, keys.size() - from); place++) {
        headElements[from + place] = scout.elementAt(place);
        if ((sure & (1L << place)) == 0) {
          findHeadUnderLock(from + place, heads);
        } else if (scanPosition(scout.headAt(place)) <= end) {
          heads.add(scanPosition(scout.headAt(place)), from + place);
        }
      }
    }

    private void findHeadUnderLock(int index, HeadHeap heads) {
      access.enter(keys.get(index));
      try {
        Bkey head = judge(index);
        if (head != null) {
          heads.add(scanPosition(head.head()), index);
        }
      } finally {
        access.leave();
      }
    }

    private SmgetResult finish() {
      long bytes = heldBytes();
      for (int i = 0; i < keys.size(); i++) {
        Verdict verdict = verdicts[i];
        if (verdict != null) {
          verdict.tell(merge);
          bytes += keys.get(i).length() + REPLY_OVERHEAD_BYTES;
        }
      }
      SmgetResult result = merge.result();
      for (SmgetResult.Hit hit : result.elements()) {
        bytes += hit.key().length() + REPLY_OVERHEAD_BYTES;
      }
      return reserveUpTo(bytes) ? result : SmgetResult.failure(Outcome.REPLY_REFUSED);
    }

    /** False if there is no room for the copies. */
    private boolean copyFrom(int source, long bound) {
      Slice key = keys.get(source);
      access.enter(key);
      try {
        for (Bkey bkey = judge(source);
            bkey != null && scanPosition(bkey.head()) <= bound && merge.wants(bkey, key);
            bkey = scan.next()) {
          merge.offer(hitOf(key, bkey, tree.tree.entry()));
          if (heldBytes() > reservedBytes + RESERVATION_STEP_BYTES && !reserveUpTo(heldBytes())) {
            return false;
          }
        }
        return true;
      } finally {
        access.leave();
      }
    }

    private SmgetResult.Hit hitOf(Slice key, Bkey bkey, Element element) {
      Slice eflag = element.eflag();
      Payload value = element.value();
      boolean lent = borrows && copiedBytes > COPIED_BYTES && value.isLendable();
      copiedBytes += value.length();
      var hit =
          new SmgetResult.Hit(
              key,
              tree.flags(),
              bkey,
              eflag.isEmpty() ? Slice.EMPTY : eflag.copy(),
              lent ? Slice.EMPTY : value.toSlice());
      if (lent) {
        borrowed = borrowed.isEmpty() ? new IdentityHashMap<>() : borrowed;
        borrowed.put(hit, new BorrowedValue(value));
      }
      return hit;
    }

    private void giveBack(SmgetResult.Hit hit) {
      BorrowedValue value = borrowed.isEmpty() ? null : borrowed.remove(hit);
      if (value != null) {
        value.close();
      }
    }

    private long heldBytes() {
      return merge.valueBytes() + (long) borrowed.size() * BORROWED_HIT_BYTES;
    }

    /**
     * Notes the verdict on a tree whose shard is locked, and moves to its head if it takes part.
     */
    private @Nullable Bkey judge(int index) {
      Slice key = keys.get(index);
      Item item = access.find();
      verdicts[index] = null;
      if (item == null) {
        return withdraw(index, miss(key, Outcome.NOT_FOUND));
      }
      if (item.type() != ItemType.BTREE) {
        return withdraw(index, failure(Outcome.TYPE_MISMATCH));
      }
      item.countHit();
      if (!tree.open(item).isReadable()) {
        return withdraw(index, miss(key, Outcome.UNREADABLE));
      }
      if (tree.size() == 0) {
        return null;
      }
      if (tree.hasOtherBkeyKind(query.range().isHex())) {
        return withdraw(index, failure(Outcome.BKEY_MISMATCH));
      }
      TrimContact contact = scan.trimContact();
      if (contact == TrimContact.STARTS_INSIDE) {
        Outcome cause = Outcome.OUT_OF_RANGE;
        return withdraw(index, mode == SmgetMode.LEGACY ? failure(cause) : miss(key, cause));
      }
      if (contact != TrimContact.NONE) {
        verdicts[index] = mode == SmgetMode.LEGACY ? stopAtLastMatch() : cut(key, scan.edge());
      }
      return scan.first();
    }

    private @Nullable Bkey withdraw(int index, Verdict verdict) {
      verdicts[index] = verdict;
      return null;
    }

    private Verdict stopAtLastMatch() {
      BkeyRange backwards = new BkeyRange(query.range().to(), query.range().from());
      Bkey last = new RangeScan(tree, backwards, query.filter()).first();
      return last == null ? failure(Outcome.OUT_OF_RANGE) : merge -> merge.stopAt(last);
    }

    private boolean reserveUpTo(long bytes) {
      long more = bytes - reservedBytes;
      reservedBytes = Math.max(reservedBytes, bytes);
      return more <= 0 || room.reserve(more);
    }

    /** A signed number that rises along the scan. Hex bkeys may share one. */
    private long scanPosition(long bkeyHead) {
      return bkeyHead ^ (descending ? Long.MAX_VALUE : Long.MIN_VALUE);
    }
  }

  private static Verdict miss(Slice key, Outcome cause) {
    return merge -> merge.miss(key, cause);
  }

  private static Verdict failure(Outcome outcome) {
    return merge -> merge.fail(outcome);
  }

  private static Verdict cut(Slice key, Bkey edge) {
    return merge -> merge.cut(key, edge);
  }
}
