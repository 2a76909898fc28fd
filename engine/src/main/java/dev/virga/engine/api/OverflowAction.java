package dev.virga.engine.api;

/** What an insert into a full collection does. */
public enum OverflowAction {
  ERROR,
  HEAD_TRIM,
  TAIL_TRIM,
  SMALLEST_TRIM,
  LARGEST_TRIM,
  SMALLEST_SILENT_TRIM,
  LARGEST_SILENT_TRIM;

  public static OverflowAction defaultFor(ItemType type) {
    return switch (type) {
      case LIST -> TAIL_TRIM;
      case BTREE -> SMALLEST_TRIM;
      case VALUE, SET, MAP -> ERROR;
    };
  }

  public boolean appliesTo(ItemType type) {
    return switch (this) {
      case ERROR -> type != ItemType.VALUE;
      case HEAD_TRIM, TAIL_TRIM -> type == ItemType.LIST;
      default -> type == ItemType.BTREE;
    };
  }

  public boolean trimsSmallest() {
    return this == SMALLEST_TRIM || this == SMALLEST_SILENT_TRIM;
  }

  public boolean trimsLargest() {
    return this == LARGEST_TRIM || this == LARGEST_SILENT_TRIM;
  }

  /** Whether a trim leaves the mark that tells readers that elements are missing. */
  public boolean marksTrim() {
    return this == SMALLEST_TRIM || this == LARGEST_TRIM;
  }
}
