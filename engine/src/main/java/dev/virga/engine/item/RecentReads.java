package dev.virga.engine.item;

import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * When keys were last read. Items have no room for that, and few clients ask. So it is noted only
 * once one has, in a table of fixed size where a key may lose its place to another.
 *
 * <p>Times are stamps. Thread-safe.
 */
public final class RecentReads {
  private static final int PLACES = 1 << 16;

  /** Times are kept to about a 15th of a second. The low bits tell keys apart. */
  private static final long TAG_MASK = (1L << 26) - 1;

  private volatile @Nullable AtomicLongArray reads;

  public void note(long hash, Shard shard) {
    AtomicLongArray table = reads;
    if (table != null) {
      long entry = (shard.presentStamp() & ~TAG_MASK) | tagOf(hash);
      if (table.getOpaque(placeOf(hash)) != entry) {
        table.setOpaque(placeOf(hash), entry);
      }
    }
  }

  /** 0 if none is known. */
  public long lastOf(long hash) {
    AtomicLongArray table = reads;
    if (table == null) {
      reads = new AtomicLongArray(PLACES);
      return 0;
    }
    long entry = table.getOpaque(placeOf(hash));
    return (entry & TAG_MASK) == tagOf(hash) ? entry | TAG_MASK : 0;
  }

  private static int placeOf(long hash) {
    return (int) hash & (PLACES - 1);
  }

  private static long tagOf(long hash) {
    return (hash >>> Integer.SIZE) & TAG_MASK;
  }
}
