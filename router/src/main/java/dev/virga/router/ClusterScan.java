package dev.virga.router;

import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Output;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.text.FanOutRequests;
import dev.virga.protocol.text.PrefixLine;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyShape;
import dev.virga.protocol.text.ScanText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * One page of a scan that goes through the nodes one after another.
 *
 * <p>The low bits of the cursor are the node's own. The rest are the node's number and a tag of the
 * ring: if the ring has changed, the numbers mean other nodes, and the scan starts again.
 */
final class ClusterScan extends Exchange {
  private static final int NODE_CURSOR_BITS = ScanPage.CURSOR_BITS;
  private static final int PLACES = 1 << (Integer.SIZE - NODE_CURSOR_BITS);

  private final Command.Scan scan;
  private final Consumer<Slice> deliver;
  private final List<Backend> nodes;
  private final long firstPlace;
  private final int node;
  private final long nodeCursor;
  private final List<Part> parts = new ArrayList<>();
  private ScanPage<String> page = new ScanPage<>(List.of(), 0);

  ClusterScan(ReplyQueue queue, Command.Scan scan, Consumer<Slice> deliver) {
    super(queue, scan.count(), 0);
    this.scan = scan;
    this.deliver = deliver;
    nodes = queue.worker.nodes();
    firstPlace =
        (long)
                Math.floorMod(
                    queue.worker.ring().id().hashCode(), Math.max(1, PLACES / nodes.size()))
            * nodes.size();
    long index = (scan.cursor() >>> NODE_CURSOR_BITS) - firstPlace;
    boolean sameRing = index >= 0 && index < nodes.size();
    node = sameRing ? (int) index : 0;
    nodeCursor = sameRing ? scan.cursor() & ((1 << NODE_CURSOR_BITS) - 1) : 0;
  }

  @Override
  void send() {
    FanOutRequests.scan(askNode(nodes.get(node), ReplyShape.SCAN), scan, nodeCursor);
  }

  @Override
  boolean mayFollowUp() {
    return true;
  }

  @Override
  void inspect(Part part, Slice reply) {
    if (parts.size() == 1 && !Replies.isError(reply)) {
      page = ScanText.read(reply);
    }
  }

  /** A prefix's items are spread over the nodes, so all are asked for their share. */
  @Override
  void followUp() {
    if (scan.prefixes() && parts.size() == 1) {
      for (String line : page.entries()) {
        String name = line.substring(0, Math.max(0, line.indexOf(' ')));
        nodes.forEach(
            other -> askNode(other, ReplyShape.LINES).line("stats prefixlist item " + name));
      }
    }
  }

  @Override
  void writeReply(Output out) {
    deliver.accept(
        parts.stream()
            .filter(Part::isError)
            .map(Part::reply)
            .findFirst()
            .orElseGet(this::wholePage));
  }

  private Slice wholePage() {
    List<String> lines = page.entries();
    if (scan.prefixes()) {
      List<PrefixLine> shares =
          parts.stream()
              .skip(1)
              .flatMap(part -> PrefixLine.readAll(part.reply()).stream())
              .toList();
      lines = PrefixLine.addUp(shares).stream().map(PrefixLine::scanLine).toList();
    }
    int nextNode = page.nextCursor() == 0 ? node + 1 : node;
    long cursor =
        nextNode == nodes.size()
            ? 0
            : ((firstPlace + nextNode) << NODE_CURSOR_BITS) | page.nextCursor();
    return ScanText.write(scan.prefixes(), new ScanPage<>(lines, cursor));
  }

  private Output askNode(Backend backend, ReplyShape shape) {
    Part part = new Part(backend, shape);
    parts.add(part);
    return ask(part);
  }
}
