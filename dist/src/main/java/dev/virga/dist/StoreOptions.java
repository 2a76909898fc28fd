package dev.virga.dist;

import dev.virga.admin.option.Units;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.store.EngineConfig;
import picocli.CommandLine.Option;

/** The options that size a node's store. */
final class StoreOptions {
  private static final int MEGABYTE_SHIFT = 20;

  @Option(
      names = {"-m", "--memory"},
      paramLabel = "SIZE",
      converter = Units.Megabytes.class,
      description =
          "Memory for items, on each node, as 512m or 8g; a bare number is MB (default: 64m).")
  long megabytes = 64;

  @Option(
      names = {"-g", "--sticky-memory"},
      paramLabel = "SIZE",
      converter = Units.Megabytes.class,
      description = "The part of it that sticky items may use (default: 0).")
  long stickyMegabytes;

  @Option(
      names = {"-M", "--no-evict"},
      description = "When memory is full, refuse writes instead of evicting.")
  boolean noEvict;

  @Option(
      names = {"-I", "--max-item-size"},
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description = "Largest item, 20k to 128m (default: 1m).")
  long itemBytes = SizeLimits.DEFAULT.itemBytes();

  EngineConfig toConfig() {
    if (megabytes < 1 || megabytes > EngineConfig.MAX_MEMORY_BYTES >> MEGABYTE_SHIFT) {
      throw new IllegalArgumentException(
          "-m must be 1 to 32768, not " + megabytes + "; it counts megabytes, so the most is 32g");
    }
    Units.within("-g, being a part of -m in MB,", stickyMegabytes, 0, megabytes);
    if (itemBytes < EngineConfig.MIN_ITEM_BYTES || itemBytes > EngineConfig.MAX_ITEM_BYTES) {
      throw new IllegalArgumentException("-I must be 20k to 128m, not " + itemBytes + " bytes");
    }
    return new EngineConfig(
        megabytes << MEGABYTE_SHIFT, stickyMegabytes << MEGABYTE_SHIFT, !noEvict, (int) itemBytes);
  }
}
