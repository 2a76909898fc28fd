package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/** What {@link Values#edit} is to do with a key. */
public sealed interface Edit {
  Edit KEEP = new Keep();
  Edit DELETE = new Delete();

  /**
   * Decides under the key's lock, so it must be quick. It may be asked again if memory is short.
   */
  interface Editor {
    Edit decide(@Nullable Present item);

    /** Whether it is to be told when an item expires, in place of the time left. */
    default boolean wantsDates() {
      return false;
    }
  }

  /**
   * An item as it is, good only during the decision.
   *
   * @param expiry never, sticky, or the time left
   * @param value empty for a collection
   */
  record Present(ItemType type, Expiry expiry, Payload value) {}

  record Keep() implements Edit {}

  record Delete() implements Edit {}

  /** Stores a value in place of any item. Without an expiry, the item's own and its flags stay. */
  record Put(Slice value, @Nullable Expiry expiry) implements Edit {}

  /** As {@link Put}, for a value that need not lie on the heap. It must not lie in a store. */
  record PutPayload(Payload value, @Nullable Expiry expiry) implements Edit {}

  record Expire(Expiry expiry) implements Edit {}

  /**
   * Writes bytes at an offset of a key-value item, which grows if need be, with zeros in any gap.
   * Its expiry and flags stay.
   */
  record Patch(int offset, Slice bytes) implements Edit {
    /** A copy of what a value becomes, from an index on that is not beyond the offset. */
    public Slice appliedTo(Payload value, int from) {
      byte[] copy = new byte[Math.max(value.length(), offset + bytes.length()) - from];
      value.copyTo(new HeapCopy(copy, -from));
      bytes.copyInto(copy, offset - from);
      return Slice.of(copy);
    }
  }
}
