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

  record Expire(Expiry expiry) implements Edit {}

  /** Overwrites bytes that a key-value item has already. Its expiry and flags stay. */
  record Patch(int offset, Slice bytes) implements Edit {
    /** The same change, made to a copy. */
    public Put onCopyOf(Payload value) {
      byte[] copy = value.toSlice().array();
      bytes.copyInto(copy, offset);
      return new Put(Slice.of(copy), null);
    }
  }
}
