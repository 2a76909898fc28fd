package dev.virga.engine.tree;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.StoredBytes;
import org.jspecify.annotations.Nullable;

/**
 * A movable view of one element in a leaf. Good until the tree changes, or the leaf's view moves.
 */
public final class EntryView implements Element {
  private final StoredBytes value;
  private final byte[] eflagCopy = new byte[EflagFilter.MAX_EFLAG_BYTES];

  @SuppressWarnings("NullAway.Init") // Set by wrap, before any other call.
  private NodeView leaf;

  private int index;

  EntryView(Memory memory) {
    this.value = new StoredBytes(memory);
  }

  EntryView wrap(NodeView leaf, int index) {
    this.leaf = leaf;
    this.index = index;
    int entriesEnd = leaf.entriesEnd();
    int end = entriesEnd - leaf.entryBytesBefore(index);
    int start =
        entriesEnd
            - leaf.entryBytesBefore(index + 1)
            + (leaf.hasNamesInEntries() ? leaf.nameLength(index) : 0);
    if (leaf.isChained(index)) {
      value.wrapChain(leaf.chain(index), leaf.page.getChar(start));
    } else {
      value.wrap(leaf.page, start, end - start);
    }
    return this;
  }

  /** Its number, or the first eight bytes of its name. */
  public long sortKey() {
    return leaf.keying() == Keying.NUMBER ? leaf.number(index) : leaf.nameWord(index, 0);
  }

  @Override
  public Bkey bkey() {
    return leaf.keying() == Keying.NUMBER ? Bkey.of(leaf.number(index)) : Bkey.ofHex(name());
  }

  @Override
  public Slice field() {
    return hasStandIn() ? MapFields.fieldIn(value) : storedName();
  }

  /** As in its {@link Entry}. */
  public Slice storedName() {
    return leaf.keying() == Keying.NUMBER ? Slice.EMPTY : Slice.of(name());
  }

  /** Good until the next call. */
  @Override
  public Slice eflag() {
    int length = leaf.eflagLength(index);
    if (length == 0) {
      return Slice.EMPTY;
    }
    leaf.page.get(leaf.eflagOffset(index), eflagCopy, 0, length);
    return new Slice(eflagCopy, 0, length);
  }

  @Override
  public Payload value() {
    return hasStandIn() ? MapFields.valueIn(value) : value;
  }

  /** As in its {@link Entry}. */
  public StoredBytes storedValue() {
    return value;
  }

  /** A copy of its value, for a reader without the lock; null if that is longer or in pieces. */
  public @Nullable Slice peekValue(int mostBytes) {
    return value.length() <= mostBytes ? value.copyOfOneRun() : null;
  }

  /** The bytes of name, eflag and value together. */
  public int contentBytes() {
    int nameLength = leaf.keying() == Keying.NUMBER ? 0 : leaf.nameLength(index);
    return nameLength + leaf.eflagLength(index) + value.length();
  }

  private byte[] name() {
    byte[] name = new byte[leaf.nameLength(index)];
    leaf.page.get(leaf.nameOffset(index), name);
    return name;
  }

  private boolean hasStandIn() {
    return leaf.hasNamesInEntries() && leaf.nameLength(index) == MapFields.STAND_IN_BYTES;
  }
}
