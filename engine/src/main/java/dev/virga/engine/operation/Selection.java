package dev.virga.engine.operation;

import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.tree.EntryView;
import dev.virga.engine.tree.Tree;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Some elements of a collection, by rank, in the order in which they are to be returned. */
final class Selection {
  /** About what a reply adds to an element. */
  private static final int REPLY_OVERHEAD_BYTES = 32;

  /** The reply from a tree this small is not worth measuring. */
  private static final int SMALL_TREE_BYTES = 128 << 10;

  /** A deferred reply takes less than this share of its length. */
  private static final int DEFERRED_SHARE = 128;

  private final int first;
  private final int step;
  private int @Nullable [] listed;
  private int count;
  private boolean deferred;

  private Selection(int first, int step, int count) {
    this.first = first;
    this.step = step;
    this.count = count;
  }

  /** The {@code count} ranks from {@code first} on, upwards or downwards. */
  static Selection run(int first, int count, boolean descending) {
    return new Selection(first, descending ? -1 : 1, count);
  }

  /** From one rank to another, both included, in either direction. */
  static Selection between(int from, int to) {
    return run(from, Math.abs(to - from) + 1, from > to);
  }

  /** Empty, to be filled by {@link #add}. */
  static Selection scattered() {
    return new Selection(0, 0, 0);
  }

  /**
   * Some of all ranks, or all for 0. By Floyd's algorithm every subset is as likely, at a cost that
   * does not depend on the size.
   */
  static Selection sample(int size, int count) {
    if (count == 0 || count >= size) {
      return run(0, size, false);
    }
    Set<Integer> chosen = new HashSet<>();
    Selection selection = scattered();
    for (int top = size - count; top < size; top++) {
      int drawn = ThreadLocalRandom.current().nextInt(top + 1);
      int rank = chosen.contains(drawn) ? top : drawn;
      chosen.add(rank);
      selection.add(rank);
    }
    return selection;
  }

  void add(int rank) {
    if (listed == null || count == listed.length) {
      listed = listed == null ? new int[16] : Arrays.copyOf(listed, 2 * count);
    }
    listed[count++] = rank;
  }

  int count() {
    return count;
  }

  /** Passes the elements to the sink, and then removes them if asked to. */
  Outcome deliver(OpenCollection collection, Removal removal, ElementSink sink) {
    if (count == 0) {
      return Outcome.NOT_FOUND_ELEMENT;
    }
    if (!reserveOrDefer(collection, removal, sink)) {
      return Outcome.REPLY_REFUSED;
    }
    return deliverReserved(collection, removal, sink);
  }

  Outcome deliverReserved(OpenCollection collection, Removal removal, ElementSink sink) {
    sink.begin(collection.type(), collection.flags(), count);
    if (removal == Removal.KEEP) {
      collection.countVisits(count);
    }
    if (deferred) {
      show(collection.tree, 0, count, sink.defer(collection.defer(this)));
    } else {
      emit(collection.tree, sink);
    }
    return removal == Removal.KEEP ? Outcome.OK : remove(collection, removal);
  }

  /** Elements that are to be removed cannot be left in the collection to be read later. */
  boolean reserveOrDefer(OpenCollection collection, Removal removal, ReplyRoom room) {
    long bytes = replyBytes(collection.tree, room);
    if (room.reserve(bytes)) {
      return true;
    }
    deferred = removal == Removal.KEEP && room.defers(bytes);
    return deferred
        && room.reserve(
            (long) count * DeferredElements.BYTES_PER_ELEMENT
                + collection.tree.bytes() / DEFERRED_SHARE);
  }

  boolean reserve(OpenCollection collection, ReplyRoom room) {
    return room.reserve(replyBytes(collection.tree, room));
  }

  private long replyBytes(Tree tree, ReplyRoom room) {
    long bytes = (long) count * REPLY_OVERHEAD_BYTES;
    if (listed == null && tree.bytes() <= SMALL_TREE_BYTES) {
      return bytes + tree.bytes() * count / tree.size();
    }
    for (int i = 0; i < count; i++) {
      EntryView entry = moveTo(tree, i, i == 0);
      bytes += entry.contentBytes() - entry.value().length() + room.roomFor(entry.value());
    }
    return bytes;
  }

  void show(Tree tree, int from, int howMany, Consumer<Element> reader) {
    for (int i = from; i < from + howMany; i++) {
      reader.accept(moveTo(tree, i, i == from));
    }
  }

  void emit(Tree tree, ElementSink sink) {
    int fetched = listed == null && count > 1 ? 0 : count;
    for (int i = 0; i < count; i++) {
      EntryView entry = moveTo(tree, i, i == 0);
      if (i == fetched) {
        fetched += tree.fetchAhead(count - i, step < 0);
      }
      sink.element(entry);
    }
  }

  /** Uses the selection up. No rank may be in it twice. */
  Outcome remove(OpenCollection collection, Removal removal) {
    if (count == 0) {
      return Outcome.NOT_FOUND_ELEMENT;
    }
    collection.countVisits(count);
    if (removal == Removal.DROP && count == collection.size()) {
      return Outcome.DELETED_DROPPED; // Its elements are then freed in steps.
    }
    if (listed == null) {
      collection.tree.remove(Math.min(first, rank(count - 1)), count);
    } else {
      removeInRuns(collection.tree, listed);
    }
    return Outcome.DELETED;
  }

  /** From the top, so that the ranks still to come stay right. */
  private void removeInRuns(Tree tree, int[] ranks) {
    Arrays.sort(ranks, 0, count);
    for (int end = count; end > 0; ) {
      int start = end - 1;
      while (start > 0 && ranks[start - 1] == ranks[start] - 1) {
        start--;
      }
      tree.remove(ranks[start], end - start);
      end = start;
    }
  }

  /** The cursor must be on the previous element, unless this is the start. */
  private EntryView moveTo(Tree tree, int index, boolean start) {
    int distance = start ? 0 : rank(index) - rank(index - 1);
    if (distance == 1 || distance == -1) {
      tree.step(distance < 0);
    } else {
      tree.seekRank(rank(index));
    }
    return tree.entry();
  }

  private int rank(int index) {
    return listed == null ? first + index * step : listed[index];
  }
}
