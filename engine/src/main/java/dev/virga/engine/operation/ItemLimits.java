package dev.virga.engine.operation;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.SizeLimits;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;

/** How large one item may be. Any thread may read it, and one at a time change it. */
public final class ItemLimits {
  public static final int MAX_ELEMENT_BYTES = 32_768;

  private volatile SizeLimits sizes;
  private volatile Map<ItemType, Integer> collectionSizes;

  public ItemLimits(int itemBytes) {
    SizeLimits defaults = SizeLimits.DEFAULT;
    Map<ItemType, Integer> initial = new EnumMap<>(ItemType.class);
    for (ItemType type : EnumSet.complementOf(EnumSet.of(ItemType.VALUE))) {
      initial.put(type, defaults.mapFields());
    }
    sizes = new SizeLimits(itemBytes, defaults.elementBytes(), defaults.mapFields());
    collectionSizes = initial;
  }

  public SizeLimits sizes() {
    return sizes;
  }

  public void setElementBytes(int bytes) {
    SizeLimits old = sizes;
    sizes = new SizeLimits(old.itemBytes(), bytes, old.mapFields());
  }

  public int collectionSize(ItemType type) {
    return requireNonNull(collectionSizes.get(type));
  }

  public void setCollectionSize(ItemType type, int elements) {
    Map<ItemType, Integer> changed = new EnumMap<>(collectionSizes);
    changed.put(type, elements);
    collectionSizes = changed;
    SizeLimits old = sizes;
    sizes = new SizeLimits(old.itemBytes(), old.elementBytes(), collectionSize(ItemType.MAP));
  }
}
