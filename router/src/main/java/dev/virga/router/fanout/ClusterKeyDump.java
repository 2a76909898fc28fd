package dev.virga.router.fanout;

import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.ScanText;
import dev.virga.router.backend.Backend;
import java.util.List;

/**
 * An {@code lru_crawler metadump} of one node after another, a page at a time as the client reads.
 */
public final class ClusterKeyDump {
  private final ReplyQueue queue;
  private final List<Backend> nodes;
  private int node;
  private long cursor;

  public ClusterKeyDump(ReplyQueue queue) {
    this.queue = queue;
    this.nodes = queue.backends.nodes();
  }

  /** Asks for the next page if the last has been written, and tells whether the dump is over. */
  public boolean proceed() {
    if (nodes.isEmpty()) {
      new LocalReply(queue, null, out -> out.line("SERVER_ERROR no node is registered")).start();
    } else if (node < nodes.size() && queue.isEmpty()) {
      new Page().start();
    }
    return node == nodes.size();
  }

  private final class Page extends Exchange {
    private final Part part = new Part(nodes.get(node), ReplyShape.SCAN);

    Page() {
      super(ClusterKeyDump.this.queue, 1, 0);
    }

    @Override
    void send() {
      ask(part).put("cluster metadump ").unsigned(cursor).endLine();
    }

    @Override
    void writeReply(Output out) {
      Slice reply = part.reply();
      if (part.isError()) {
        out.put(reply);
        node = nodes.size();
        return;
      }
      ScanPage<String> page = ScanText.read(reply);
      page.entries().forEach(line -> out.put(line).put('\n'));
      cursor = page.nextCursor();
      if (cursor == 0 && ++node == nodes.size()) {
        out.put(Replies.END);
      }
    }
  }
}
