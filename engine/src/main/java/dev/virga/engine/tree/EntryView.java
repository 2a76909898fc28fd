package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.StoredBytes;
import java.nio.ByteBuffer;

/** A movable view of one {@link Entry} in a leaf. Good until the tree changes. */
public final class EntryView implements Element {
  private final StoredBytes value;
  private final byte[] eflagCopy = new byte[EflagFilter.MAX_EFLAG_BYTES];

  @SuppressWarnings("NullAway.Init") // Set by wrap, before any other call.
  private ByteBuffer page;

  private long sortKey;
  private int start;
  private int end;
  private int chain;
  private int nameLength;
  private int tailOffset;
  private int eflagLength;
  private int eflagOffset;

  EntryView(Memory memory) {
    this.value = new StoredBytes(memory);
  }

  EntryView wrap(TreeNode leaf, int index) {
    page = leaf.page();
    sortKey = leaf.sortKey(index);
    start = leaf.entryOffset(index);
    int lead = page.get(start);
    int at = start + 1;
    int valueLength = lead & ~Entry.HAS_EFLAG & 0xFF;
    chain = NIL;
    if (valueLength >= Entry.LONG_VALUE) {
      if (valueLength == Entry.CHAINED_VALUE) {
        chain = page.getInt(start + Entry.CHAIN_OFFSET);
      }
      valueLength = page.getChar(at);
      at += Character.BYTES + (chain == NIL ? 0 : Integer.BYTES);
    }
    nameLength = leaf.isNamed() ? page.get(at++) & 0xFF : 0;
    tailOffset = at;
    at += Entry.tailLength(nameLength);
    eflagLength = (lead & Entry.HAS_EFLAG) != 0 ? page.get(at++) : 0;
    eflagOffset = at;
    at += eflagLength;
    if (chain == NIL) {
      value.wrap(page, at, valueLength);
      end = at + valueLength;
    } else {
      value.wrapChain(chain, valueLength);
      end = at;
    }
    return this;
  }

  public long sortKey() {
    return sortKey;
  }

  @Override
  public Bkey bkey() {
    return nameLength == 0 ? Bkey.of(sortKey) : Bkey.ofHex(name());
  }

  @Override
  public Slice field() {
    return Slice.of(name());
  }

  /** Good until the next call. */
  @Override
  public Slice eflag() {
    if (eflagLength == 0) {
      return Slice.EMPTY;
    }
    page.get(eflagOffset, eflagCopy, 0, eflagLength);
    return new Slice(eflagCopy, 0, eflagLength);
  }

  @Override
  public Payload value() {
    return value;
  }

  /** The bytes of name, eflag and value together. */
  public int contentBytes() {
    return nameLength + eflagLength + value.length();
  }

  /** Compares this entry's name with one that has the same sort key. */
  int compareTail(Slice name) {
    int shared = Entry.tailLength(Math.min(nameLength, name.length()));
    for (int i = 0; i < shared; i++) {
      int order = Byte.compareUnsigned(page.get(tailOffset + i), name.at(Long.BYTES + i));
      if (order != 0) {
        return order;
      }
    }
    return nameLength - name.length();
  }

  int start() {
    return start;
  }

  int encodedBytes() {
    return end - start;
  }

  int chain() {
    return chain;
  }

  private byte[] name() {
    byte[] name = new byte[nameLength];
    int headLength = Math.min(nameLength, Long.BYTES);
    for (int i = 0; i < headLength; i++) {
      name[i] = (byte) (sortKey >>> (Long.SIZE - Byte.SIZE * (i + 1)));
    }
    page.get(tailOffset, name, headLength, nameLength - headLength);
    return name;
  }
}
