package dev.virga.router.fanout;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.ScanPage;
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
  private final Runnable hangUp;
  private final Ring ring;
  private final List<Backend> nodes;
  private int node;
  private long cursor;

  /** Tools read on until END, whatever comes before it. So a failure must {@code hangUp}. */
  public ClusterKeyDump(ReplyQueue queue, Runnable hangUp) {
    this.queue = queue;
    this.hangUp = hangUp;
    this.ring = queue.backends.ring();
    this.nodes = queue.backends.nodes();
  }

  /** Asks for the next page if the last has been written, and tells whether the dump is over. */
  public boolean proceed() {
    if (nodes.isEmpty()) {
      new LocalReply(queue, null, out -> fail("no node is registered", out)).start();
    } else if (node < nodes.size() && queue.isEmpty()) {
      new Page().start();
    }
    return node == nodes.size();
  }

  private void fail(String reason, Output out) {
    out.line("SERVER_ERROR " + reason);
    node = nodes.size();
    hangUp.run();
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
      String failure = part.failure();
      if (!ring.equals(queue.backends.ring())) {
        fail("the ring has changed, so the dump would miss keys; try again", out);
      } else if (failure != null) {
        fail(failure, out);
      } else if (part.isError()) {
        fail("node " + part.node.name + " cannot list its keys; it may need an upgrade", out);
      } else {
        writePage(ScanText.read(part.reply()), out);
      }
    }

    private void writePage(ScanPage<String> page, Output out) {
      page.entries().forEach(line -> out.put(line).put('\n'));
      cursor = page.nextCursor();
      if (cursor == 0 && ++node == nodes.size()) {
        out.put(Replies.END);
      }
    }
  }
}
