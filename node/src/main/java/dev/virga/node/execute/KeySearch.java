package dev.virga.node.execute;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.ScanPage;
import dev.virga.protocol.command.KeyList;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.ServerCommand;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Runs one {@link ServerCommand.ListKeys}, a page of the store's keys at a time. */
final class KeySearch {
  private final Keyspace keyspace;
  private final KeyList found = new KeyList();
  private long cursor;

  KeySearch(Keyspace keyspace) {
    this.keyspace = keyspace;
  }

  /** Null if it has paused, and is to be called again. */
  @Nullable Outcome proceed(
      ServerCommand.ListKeys command, Results results, BooleanSupplier mustPause) {
    do {
      long heldBefore = found.heldBytes();
      ScanPage<KeyInfo> page =
          keyspace.scan(
              new ServerCommand.Scan(
                  false,
                  cursor,
                  ServerCommand.Scan.MAX_COUNT,
                  command.pattern(),
                  ServerCommand.Scan.ANY_TYPE));
      page.entries().forEach(item -> found.add(item.key()));
      if (found.isOverfull() || !results.reserve(found.heldBytes() - heldBefore)) {
        return found.isOverfull() ? Outcome.OVERFLOWED : Outcome.REPLY_REFUSED;
      }
      cursor = page.nextCursor();
    } while (cursor != 0 && !mustPause.getAsBoolean());
    results.bytesOfEach(found.keys());
    return cursor == 0 ? Outcome.OK : null;
  }

  long heldBytes() {
    return found.heldBytes();
  }
}
