package dev.virga.engine.smget;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResume;
import org.jspecify.annotations.Nullable;

/** Where a merge begins: at the start of its range, or right after an element. */
record Start(BkeyRange range, SmgetMode mode, @Nullable SmgetResume after) {
  Bkey bkey() {
    return after == null ? range.from() : after.bkey();
  }

  /** Whether an element, which is not before {@link #bkey}, belongs to an earlier page. */
  boolean passes(Bkey bkey, Slice key) {
    return after != null
        && bkey.equals(after.bkey())
        && after.passes(key, range.isDescending(), mode);
  }
}
