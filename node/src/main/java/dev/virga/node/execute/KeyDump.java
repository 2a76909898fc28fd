package dev.virga.node.execute;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.meta.ItemDescription;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ScanText;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.transport.serve.ClientConnection;
import java.util.ArrayList;
import java.util.List;

/** Lists the key-value items for one connection, a page at a time as its client reads. */
final class KeyDump {
  private static final int KEYS_PER_PAGE = 500;

  private final Keyspace keyspace;
  private final Store store;
  private final ClientConnection connection;
  private long cursor;

  KeyDump(Keyspace keyspace, Store store, ClientConnection connection) {
    this.keyspace = keyspace;
    this.store = store;
    this.connection = connection;
  }

  /** Tells whether the request is over. */
  boolean run(TextCommand.DumpKeys command, Results results) {
    if (command.page().isPresent()) {
      results.endWith(ScanText.write(false, pageAt(command.page().getAsLong())));
      return true;
    }
    do {
      connection.expectLongWork();
      ScanPage<String> page = pageAt(cursor);
      page.entries().forEach(line -> connection.out().put(line).put('\n'));
      cursor = page.nextCursor();
    } while (cursor != 0 && !connection.mustYield());
    if (cursor == 0) {
      results.endWith(Replies.END);
    }
    return cursor == 0;
  }

  private ScanPage<String> pageAt(long start) {
    ScanPage<KeyInfo> keys =
        keyspace.scan(
            new ServerCommand.Scan(false, start, KEYS_PER_PAGE, null, ServerCommand.Scan.ANY_TYPE));
    List<String> lines = new ArrayList<>();
    long now = System.currentTimeMillis();
    for (KeyInfo item : keys.entries()) {
      Slice key = item.key();
      if (!key.isEmpty() && key.length() <= ItemDescription.MAX_DUMPED_KEY_BYTES) {
        store
            .metaValues()
            .describe(key, state -> lines.add(ItemDescription.dumpLine(key, state, now)));
      }
    }
    return new ScanPage<>(lines, keys.nextCursor());
  }
}
