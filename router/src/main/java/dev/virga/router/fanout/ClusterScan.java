package dev.virga.router.fanout;

import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.ScanText;
import dev.virga.protocol.text.request.FanOutRequests;
import dev.virga.router.backend.Backend;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** One page of a scan that goes through the nodes one after another. */
public final class ClusterScan extends Exchange {

  private final ServerCommand.Scan scan;
  private final Consumer<Slice> deliver;
  private final List<Backend> nodes;
  private final ClusterCursor cursor;
  private final List<Part> parts = new ArrayList<>();
  private ScanPage<String> page = new ScanPage<>(List.of(), 0);

  public ClusterScan(ReplyQueue queue, ServerCommand.Scan scan, Consumer<Slice> deliver) {
    super(queue, scan.count(), 0);
    this.scan = scan;
    this.deliver = deliver;
    nodes = queue.backends.nodes();
    cursor = new ClusterCursor(scan.cursor(), queue.backends.ring());
  }

  @Override
  void send() {
    FanOutRequests.scan(askNode(nodes.get(cursor.node), ReplyShape.SCAN), scan, cursor.ofNode);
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
    return ScanText.write(scan.prefixes(), new ScanPage<>(lines, cursor.next(page.nextCursor())));
  }

  private Output askNode(Backend backend, ReplyShape shape) {
    Part part = new Part(backend, shape);
    parts.add(part);
    return ask(part);
  }
}
