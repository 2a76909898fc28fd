package dev.virga.transport.socket;

import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.Iterator;

/**
 * The input arrays that a loop's connections are done with. A new one would have to be zeroed, and
 * would be in no cache. They are held weakly, so they take no memory that anything else needs.
 */
final class SpareArrays {
  private static final int MAX_ARRAYS = 32;

  /** The latest first. */
  private final ArrayDeque<WeakReference<byte[]>> spares = new ArrayDeque<>();

  /** An array with any content, and a length within these bounds. */
  byte[] take(int least, long most) {
    for (Iterator<WeakReference<byte[]>> each = spares.iterator(); each.hasNext(); ) {
      byte[] array = each.next().get();
      if (array == null) {
        each.remove();
      } else if (array.length >= least && array.length <= most) {
        each.remove();
        return array;
      }
    }
    return new byte[least];
  }

  void add(byte[] array) {
    if (spares.size() == MAX_ARRAYS) {
      spares.removeLast();
    }
    spares.addFirst(new WeakReference<>(array));
  }
}
