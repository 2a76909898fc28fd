package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.text.request.FanOutRequests;
import dev.virga.router.backend.Backends;
import java.util.Arrays;
import java.util.List;

/**
 * A request's keys, split among the nodes of the current ring, with no object for each. They are
 * copied once, into the lists that the nodes are sent.
 */
public final class SplitKeys {
  private static final int USUAL_KEYS = 128;

  /** For each key, in the order of the request, its node's place in the ring. */
  final int[] owners;

  /** The nodes' lists, one after the other, with a space after each key. */
  private final byte[] lists;

  private final int[] offsets;
  private final int[] lengths;
  private final int[] listEnds;
  private final int[] counts;
  private int nextName;

  /** Takes the offsets and lengths over. */
  private SplitKeys(Backends backends, byte[] source, int[] offsets, int[] lengths) {
    this.offsets = offsets;
    this.lengths = lengths;
    owners = backends.ownerIndexesOf(source, offsets, lengths);
    counts = new int[backends.nodes().size()];
    listEnds = new int[counts.length];
    for (int key = 0; key < owners.length; key++) {
      counts[owners[key]]++;
      listEnds[owners[key]] += lengths[key] + 1;
    }
    int bytes = 0;
    for (int node = 0; node < counts.length; node++) {
      int listBytes = listEnds[node];
      listEnds[node] = bytes; // Each list starts empty, and grows to its end below.
      bytes += listBytes;
    }
    lists = new byte[bytes];
    for (int key = 0; key < owners.length; key++) {
      int at = listEnds[owners[key]];
      System.arraycopy(source, offsets[key], lists, at, lengths[key]);
      lists[at + lengths[key]] = ' ';
      offsets[key] = at;
      listEnds[owners[key]] = at + lengths[key] + 1;
    }
  }

  /** The keys must lie in one array, which is not needed afterwards. */
  static SplitKeys of(Backends backends, List<Slice> keys) {
    int[] offsets = new int[keys.size()];
    int[] lengths = new int[keys.size()];
    for (int i = 0; i < offsets.length; i++) {
      Slice key = keys.get(i);
      offsets[i] = key.offset();
      lengths[i] = key.length();
    }
    return new SplitKeys(backends, keys.get(0).array(), offsets, lengths);
  }

  /** Up to {@code most} names from a start on, of which there must be one. */
  public static SplitKeys of(Backends backends, Names names, int from, int most) {
    Slice text = names.text();
    int[] offsets = new int[Math.min(Math.min(most, USUAL_KEYS), (text.length() - from + 1) / 2)];
    int[] lengths = new int[offsets.length];
    int count = 0;
    int start = from;
    for (; count < most && !names.endsAt(start); count++) {
      if (count == offsets.length) {
        offsets = Arrays.copyOf(offsets, 2 * count);
        lengths = Arrays.copyOf(lengths, 2 * count);
      }
      offsets[count] = text.offset() + start;
      lengths[count] = names.at(start).length();
      start = names.startOf(start + lengths[count]);
    }
    SplitKeys split =
        new SplitKeys(
            backends, text.array(), Arrays.copyOf(offsets, count), Arrays.copyOf(lengths, count));
    split.nextName = start;
    return split;
  }

  /** Of keys that were taken from {@link Names}: where the first that was not starts. */
  public int nextName() {
    return nextName;
  }

  /** The same keys, by the ring as it is now. */
  SplitKeys splitAnew(Backends backends) {
    return new SplitKeys(backends, lists, offsets.clone(), lengths);
  }

  int size() {
    return owners.length;
  }

  Slice get(int index) {
    return new Slice(lists, offsets[index], lengths[index]);
  }

  long heldBytes() {
    return lists.length + 3L * Integer.BYTES * owners.length;
  }

  int countOf(int node) {
    return counts[node];
  }

  /** Of a node that has keys. */
  FanOutRequests.Share shareOf(int node) {
    int start = node == 0 ? 0 : listEnds[node - 1];
    return new FanOutRequests.Share(
        new Slice(lists, start, listEnds[node] - 1 - start), counts[node]);
  }
}
