package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backends;
import java.util.Arrays;
import java.util.List;

/**
 * A request's keys, split among the nodes of the current ring, with no object for each. They are
 * copied once, into the lists that the nodes are sent.
 */
public final class SplitKeys {
  private static final int USUAL_KEYS = 128;
  private static final int BULK_MARKS_BYTES = "$\r\n\r\n".length();

  /** For each key, in the order of the request, its {@linkplain Backends#onRoute route}. */
  final int[] owners;

  /** Whether each key is a RESP bulk string, or else has a space after it. */
  private final boolean inResp;

  private final boolean writes;

  /** The nodes' lists, one after the other. */
  private final byte[] lists;

  private final int[] offsets;
  private final int[] lengths;
  private final int[] listEnds;
  private final int[] counts;
  private int nextName;

  /** Takes the offsets and lengths over. */
  private SplitKeys(
      Backends backends,
      byte[] source,
      int[] offsets,
      int[] lengths,
      boolean inResp,
      boolean writes) {
    this.writes = writes;
    this.inResp = inResp;
    this.offsets = offsets;
    this.lengths = lengths;
    counts = new int[backends.routeCount(writes)];
    owners = backends.routesOf(source, offsets, lengths, counts.length);
    listEnds = new int[counts.length];
    for (int key = 0; key < owners.length; key++) {
      counts[owners[key]]++;
      listEnds[owners[key]] +=
          lengths[key] + (inResp ? Output.lengthOf(lengths[key]) + BULK_MARKS_BYTES : 1);
    }
    int bytes = 0;
    for (int node = 0; node < counts.length; node++) {
      int listBytes = listEnds[node];
      listEnds[node] = bytes; // Each list starts empty, and grows to its end below.
      bytes += listBytes;
    }
    lists = new byte[bytes];
    for (int key = 0; key < owners.length; key++) {
      int at = inResp ? putBulkHead(listEnds[owners[key]], lengths[key]) : listEnds[owners[key]];
      System.arraycopy(source, offsets[key], lists, at, lengths[key]);
      offsets[key] = at;
      listEnds[owners[key]] = endKey(at + lengths[key]);
    }
  }

  /** The keys must lie in one array, which is not needed afterwards. */
  static SplitKeys of(Backends backends, List<Slice> keys, ReplyShape shape, boolean writes) {
    int[] offsets = new int[keys.size()];
    int[] lengths = new int[keys.size()];
    for (int i = 0; i < offsets.length; i++) {
      Slice key = keys.get(i);
      offsets[i] = key.offset();
      lengths[i] = key.length();
    }
    return new SplitKeys(
        backends, keys.get(0).array(), offsets, lengths, shape == ReplyShape.RESP, writes);
  }

  /** Up to {@code most} names from a start on, of which there must be one. */
  public static SplitKeys of(Backends backends, Names names, int from, int most, boolean writes) {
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
            backends,
            text.array(),
            Arrays.copyOf(offsets, count),
            Arrays.copyOf(lengths, count),
            false,
            writes);
    split.nextName = start;
    return split;
  }

  /** Of keys that were taken from {@link Names}: where the first that was not starts. */
  public int nextName() {
    return nextName;
  }

  /** The same keys, by the ring as it is now. */
  SplitKeys splitAnew(Backends backends) {
    return new SplitKeys(backends, lists, offsets.clone(), lengths, inResp, writes);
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

  int routeCount() {
    return counts.length;
  }

  int countOf(int node) {
    return counts[node];
  }

  /** Of a node that has keys. */
  KeyShare shareOf(int node) {
    int start = node == 0 ? 0 : listEnds[node - 1];
    return new KeyShare(
        new Slice(lists, start, listEnds[node] - (inResp ? 0 : 1) - start), counts[node]);
  }

  /** Returns where it ends, as {@link #endKey} does. */
  private int putBulkHead(int start, int length) {
    int end = start + 1 + Output.lengthOf(length);
    lists[start] = '$';
    for (int at = end - 1, rest = length; at > start; at--, rest /= 10) {
      lists[at] = (byte) ('0' + rest % 10);
    }
    return endKey(end);
  }

  private int endKey(int at) {
    if (!inResp) {
      lists[at] = ' ';
      return at + 1;
    }
    lists[at] = '\r';
    lists[at + 1] = '\n';
    return at + 2;
  }
}
