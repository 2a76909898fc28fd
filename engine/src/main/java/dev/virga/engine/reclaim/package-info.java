/** Internal. Takes memory back: by sweeping, compaction and eviction. */
@NullMarked
package dev.virga.engine.reclaim;

import org.jspecify.annotations.NullMarked;
