package dev.virga.node.stats;

import dev.virga.protocol.text.reply.StatLines;
import dev.virga.transport.serve.RequestCounts;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** What a node's event loops have counted, added up whenever it is asked for. */
public final class NodeCounts {
  /** Only its own loop writes to it. */
  public record OfLoop(RequestCounts requests, CommandCounts commands, HotKeys hotKeys) {}

  private final List<OfLoop> loops = new CopyOnWriteArrayList<>();

  public OfLoop addLoop(RequestCounts requests) {
    OfLoop counts = new OfLoop(requests, new CommandCounts(), new HotKeys());
    loops.add(counts);
    return counts;
  }

  public List<RequestCounts> requests() {
    return loops.stream().map(OfLoop::requests).toList();
  }

  public CommandCounts commands() {
    return CommandCounts.sum(loops.stream().map(OfLoop::commands).toList());
  }

  /** Reads of any type that found their item, or that did not. */
  public long reads(boolean found) {
    return CommandStats.reads(commands(), found);
  }

  public long misdatedWrites() {
    return loops.stream().mapToLong(loop -> loop.requests().misdatedWrites()).sum();
  }

  public StatLines hotKeys() {
    return HotKeys.report(loops.stream().map(OfLoop::hotKeys).toList());
  }
}
