package dev.virga.engine.api;

/** The sizes that a store accepts, which a decoder checks before it buffers a request. */
public record SizeLimits(int itemBytes, int elementBytes, int mapFields) {
  public static final SizeLimits DEFAULT = new SizeLimits(1 << 20, 16_384, 50_000);

  /** What ARCUS takes off the item size for its header; kept so that the same values fit. */
  private static final int ITEM_OVERHEAD_BYTES = 74;

  /** The element size counts the line end that follows an element on the wire. */
  private static final int ELEMENT_OVERHEAD_BYTES = 2;

  public boolean admitsItem(int keyLength, long valueLength) {
    return keyLength + valueLength + ITEM_OVERHEAD_BYTES <= itemBytes;
  }

  public boolean admitsElement(long length) {
    return length + ELEMENT_OVERHEAD_BYTES <= elementBytes;
  }
}
