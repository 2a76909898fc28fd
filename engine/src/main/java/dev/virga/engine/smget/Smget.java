package dev.virga.engine.smget;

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
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.api.SmgetResume;
import dev.virga.engine.item.Item;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.BTreeOperations;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.operation.RangeScan;
import dev.virga.engine.operation.RangeScan.TrimContact;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/**
 * Reads many b+trees into one {@link SmgetMerge}, each as it is at one moment.
 *
 * <p>Mostly the {@link UnlockedMerge} does it all. The trees that it is unsure of are read here,
 * one lock at a time, up to its frontier. If they turn out to have fewer elements than it took them
 * to have, the answer would need what lies beyond that, and all is done again.
 */
public final class Smget implements BTreeOperations.Merger {
  /** About what a reply adds to an element and its key. */
  private static final int REPLY_OVERHEAD_BYTES = 64;

  private static final int RESERVATION_STEP_BYTES = 64 << 10;

  /** Up to this much, copies are cheaper than loans. */
  private static final int COPIED_BYTES = 64 << 10;

  private static final int BORROWED_HIT_BYTES = 3 * Loan.OVERHEAD_BYTES;

  /** After these, every tree is read under its lock, with no frontier. */
  private static final int HOPEFUL_ATTEMPTS = 2;

  private final Access access;
  private final OpenCollection tree;
  private final UnlockedMerge unlocked;

  public Smget(Access access, OpenCollection tree, UnlockedMerge unlocked) {
    this.unlocked = unlocked;
    this.access = access;
    this.tree = tree;
  }

  @Override
  public BorrowedSmget run(
      List<Slice> keys,
      BTreeQuery query,
      SmgetMode mode,
      @Nullable SmgetResume after,
      ReplyRoom room,
      boolean borrows) {
    Start start = new Start(query.range(), mode, after);
    List<Slice> listed = keys instanceof RandomAccess ? keys : new ArrayList<>(keys);
    BitSet leftOut = new BitSet(0);
    for (int attempt = 1; ; attempt++) {
      BorrowedSmget answer = new Run(listed, query, start, room, borrows, leftOut).answer();
      if (answer != null) {
        return answer;
      }
      if (attempt == HOPEFUL_ATTEMPTS) {
        leftOut.set(0, keys.size());
      }
    }
  }

  static Hit hitOf(Slice key, int flags, Element element, Slice value) {
    Slice eflag = element.eflag();
    return new Hit(key, flags, element.bkey(), eflag.isEmpty() ? Slice.EMPTY : eflag.copy(), value);
  }

  private final class Run {
    private final List<Slice> keys;
    private final BTreeQuery query;
    private final Start start;
    private final SmgetMode mode;
    private final ReplyRoom room;
    private final SmgetMerge merge;
    private final RangeScan scan;
    private final boolean borrows;
    private final BitSet leftOut;
    private final UnlockedMerge.Found found;
    private Map<Hit, BorrowedValue> borrowed = Map.of();
    private long copiedBytes;
    private long reservedBytes;

    /** What the missed and the trimmed keys add to the reply. */
    private long remarkBytes;

    Run(
        List<Slice> keys,
        BTreeQuery query,
        Start start,
        ReplyRoom room,
        boolean borrows,
        BitSet leftOut) {
      this.borrows = borrows;
      this.keys = keys;
      this.query = query;
      this.start = start;
      this.mode = start.mode();
      this.room = room;
      this.scan = new RangeScan(tree, query.range(), start.bkey(), query.filter());
      this.leftOut = leftOut;
      this.found = unlocked.run(keys, query, scan.test(), start, leftOut);
      int offset = query.offset() - found.skipped();
      BTreeQuery rest = new BTreeQuery(query.range(), query.filter(), offset, query.count());
      this.merge = new SmgetMerge(rest, mode, this::giveBack);
    }

    /**
     * Null if the frontier was too near. The trees that had nothing to give are then added to those
     * left out.
     */
    @Nullable BorrowedSmget answer() {
      SmgetResult result = null;
      try {
        result = merge();
        return result == null ? null : new BorrowedSmget(result, borrowed);
      } finally {
        if (result == null) {
          borrowed.values().forEach(BorrowedValue::close);
        }
      }
    }

    private @Nullable SmgetResult merge() {
      found.hits().forEach(merge::offer);
      UnlockedMerge.Frontier frontier = found.frontier();
      for (int index = 0; index < keys.size(); index++) {
        if (unlocked.isUnsure(index) && !readUnderLock(index, frontier)) {
          return SmgetResult.failure(Outcome.REPLY_REFUSED);
        }
      }
      SmgetResult result = merge.result();
      if (!result.isFailure() && frontier != null && merge.wants(frontier.bkey(), frontier.key())) {
        return null;
      }
      long bytes = heldBytes() + remarkBytes;
      for (Hit hit : result.elements()) {
        bytes += hit.key().length() + REPLY_OVERHEAD_BYTES;
      }
      return reserveUpTo(bytes) ? result : SmgetResult.failure(Outcome.REPLY_REFUSED);
    }

    /** False if there is no room for the copies. */
    private boolean readUnderLock(int index, UnlockedMerge.@Nullable Frontier frontier) {
      Slice key = keys.get(index);
      access.enter(key);
      try {
        Bkey bkey = judge(key);
        if (bkey == null) {
          leftOut.set(index);
        } else if (unlocked.isRepeated(index)) {
          merge.fail(Outcome.REPEATED_KEY);
          return true;
        }
        for (;
            bkey != null
                && (frontier == null || merge.scanOrder(bkey, frontier.bkey()) <= 0)
                && merge.wants(bkey, key);
            bkey = scan.next()) {
          merge.offer(copyOrBorrow(key, tree.tree.entry()));
          if (heldBytes() > reservedBytes + RESERVATION_STEP_BYTES && !reserveUpTo(heldBytes())) {
            return false;
          }
        }
        return true;
      } finally {
        access.leave();
      }
    }

    private Hit copyOrBorrow(Slice key, Element element) {
      Payload value = element.value();
      boolean lent = borrows && copiedBytes > COPIED_BYTES && value.isLendable();
      copiedBytes += value.length();
      Hit hit = hitOf(key, tree.flags(), element, lent ? Slice.EMPTY : value.toSlice());
      if (lent) {
        borrowed = borrowed.isEmpty() ? new IdentityHashMap<>() : borrowed;
        borrowed.put(hit, new BorrowedValue(value));
      }
      return hit;
    }

    private void giveBack(Hit hit) {
      BorrowedValue value = borrowed.isEmpty() ? null : borrowed.remove(hit);
      if (value != null) {
        value.close();
      }
    }

    private long heldBytes() {
      return merge.valueBytes() + (long) borrowed.size() * BORROWED_HIT_BYTES;
    }

    /**
     * Tells the merge what a tree, whose shard is locked, has to say apart from its elements. If it
     * takes part, moves to its first match and returns that.
     */
    private @Nullable Bkey judge(Slice key) {
      Item item = access.find();
      if (item == null) {
        return miss(key, Outcome.NOT_FOUND);
      }
      if (item.type() != ItemType.BTREE) {
        return fail(Outcome.TYPE_MISMATCH);
      }
      item.countHit();
      if (!tree.open(item).isReadable()) {
        return miss(key, Outcome.UNREADABLE);
      }
      if (tree.size() == 0) {
        return null;
      }
      if (tree.hasOtherBkeyKind(query.range().isHex())) {
        return fail(Outcome.BKEY_MISMATCH);
      }
      TrimContact contact = scan.trimContact();
      if (contact == TrimContact.STARTS_INSIDE) {
        return mode == SmgetMode.LEGACY
            ? fail(Outcome.OUT_OF_RANGE)
            : miss(key, Outcome.OUT_OF_RANGE);
      }
      if (contact != TrimContact.NONE && mode == SmgetMode.LEGACY) {
        stopAtLastMatch();
      } else if (contact != TrimContact.NONE) {
        merge.cut(key, scan.edge());
        remarkBytes += key.length() + REPLY_OVERHEAD_BYTES;
      }
      Bkey first = scan.first();
      return first != null && start.passes(first, key) ? scan.next() : first;
    }

    private @Nullable Bkey miss(Slice key, Outcome cause) {
      merge.miss(key, cause);
      remarkBytes += key.length() + REPLY_OVERHEAD_BYTES;
      return null;
    }

    private @Nullable Bkey fail(Outcome outcome) {
      merge.fail(outcome);
      return null;
    }

    private void stopAtLastMatch() {
      BkeyRange backwards = new BkeyRange(query.range().to(), start.bkey());
      Bkey last = new RangeScan(tree, backwards, query.filter()).first();
      if (last == null) {
        merge.fail(Outcome.OUT_OF_RANGE);
      } else {
        merge.stopAt(last);
      }
    }

    private boolean reserveUpTo(long bytes) {
      long more = bytes - reservedBytes;
      reservedBytes = Math.max(reservedBytes, bytes);
      return more <= 0 || room.reserve(more);
    }
  }
}
