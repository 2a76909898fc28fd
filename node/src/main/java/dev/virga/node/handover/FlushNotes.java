package dev.virga.node.handover;

import static dev.virga.node.handover.FlushSchedule.NEVER;

import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import io.netty.util.collection.LongObjectHashMap;
import java.security.SecureRandom;
import org.jspecify.annotations.Nullable;

/**
 * The flushes that items on their way to this node have escaped. A null prefix stands for all.
 *
 * <p>A prefix is kept as a secret 64-bit hash, so a note takes some 60 bytes however long that is.
 * Not thread-safe.
 */
final class FlushNotes {
  /**
   * What is known of one prefix.
   *
   * @param flushed where its items are dead on arrival
   * @param orderedMillis when this node last had an order, which replaces a giver's older one
   * @param declinedDueMillis of an order that found no item of the prefix, but holds if one arrives
   */
  record Note(Arcs flushed, long orderedMillis, long declinedDueMillis) {
    static final Note NONE = new Note(Arcs.NONE, Long.MIN_VALUE, NEVER);

    Note flushing(Arcs arcs) {
      // The shared constant, where that will do, or each note would have an array of its own.
      return new Note(
          arcs.equals(Arcs.ALL) ? Arcs.ALL : flushed.or(arcs), orderedMillis, declinedDueMillis);
    }

    /** After a further order, which replaces the declined one unless that has fallen due. */
    Note ordered(long declinedDueMillis, long nowMillis) {
      return new Note(
          this.declinedDueMillis <= nowMillis ? Arcs.ALL : flushed, nowMillis, declinedDueMillis);
    }
  }

  private final KeyHasher hasher = new KeyHasher(new SecureRandom());
  private LongObjectHashMap<Note> ofPrefixes = new LongObjectHashMap<>();
  private Note ofAll = Note.NONE;
  private volatile int size;

  /** From any thread. */
  int size() {
    return size;
  }

  Note get(@Nullable Slice prefix) {
    Note note = prefix == null ? ofAll : size == 0 ? null : ofPrefixes.get(hasher.hash(prefix));
    return note == null ? Note.NONE : note;
  }

  void put(@Nullable Slice prefix, Note note) {
    if (prefix == null) {
      ofAll = note;
    } else {
      ofPrefixes.put(hasher.hash(prefix), note);
      size = ofPrefixes.size();
    }
  }

  void clear() {
    ofAll = Note.NONE;
    if (size > 0) {
      ofPrefixes = new LongObjectHashMap<>();
      size = 0;
    }
  }
}
