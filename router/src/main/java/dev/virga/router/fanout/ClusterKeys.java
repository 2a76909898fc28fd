package dev.virga.router.fanout;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.KeyList;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.resp.RespError;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backend;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Redis's KEYS. It scans all nodes side by side and a page at a time, so that it holds up nobody
 * else on their links.
 */
public final class ClusterKeys extends Exchange {
  private final Slice pattern;
  private final Ring ring;
  private final Runnable onError;
  private final KeyList found = new KeyList();

  /** The nodes that have more to list, and their cursors. */
  private final Map<Backend, Slice> cursors = new LinkedHashMap<>();

  private final List<Part> round = new ArrayList<>();
  private @Nullable Slice failure;

  public ClusterKeys(ReplyQueue queue, ServerCommand.ListKeys command, Runnable onError) {
    super(queue, 1, 0);
    this.pattern = command.pattern().pattern().copy();
    this.ring = queue.backends.ring();
    this.onError = onError;
    queue.backends.nodes().forEach(node -> cursors.put(node, Slice.of("0")));
  }

  @Override
  void send() {
    round.clear();
    cursors.forEach(
        (node, cursor) -> {
          Part part = new Part(node, ReplyShape.RESP);
          round.add(part);
          new RespWriter(ask(part), false)
              .array(6)
              .text("SCAN")
              .bulk(cursor)
              .text("MATCH")
              .bulk(pattern)
              .text("COUNT")
              .text(Integer.toString(ServerCommand.Scan.MAX_COUNT));
        });
  }

  @Override
  boolean mayFollowUp() {
    return true;
  }

  @Override
  void inspect(Part part, Slice reply) {
    if (reply.at(0) != '-') {
      ReplyReader in = new ReplyReader(reply);
      in.skipRespHead();
      cursors.put(part.node, in.bulk());
      for (int left = in.skipRespHead(); left > 0; left--) {
        found.add(in.bulk());
      }
    }
  }

  /** A call can fail at once, and so end its round. */
  @Override
  void followUp() {
    while (!hasCallsOut()) {
      cursors.values().removeIf(Slice.of("0")::equals);
      failure = failureOfRound();
      if (failure != null || cursors.isEmpty()) {
        return;
      }
      send();
    }
  }

  @Override
  void writeReply(Output out) {
    if (failure == null) {
      found.keys().forEach(new RespWriter(out, resp3).array(found.keys().size())::bulk);
    } else {
      onError.run();
      out.put(failure);
    }
  }

  @Override
  Relay relay(Output start) {
    writeReply(start);
    return out -> true;
  }

  private @Nullable Slice failureOfRound() {
    if (!ring.equals(queue.backends.ring())) {
      return Replies.line("-ERR the ring has changed, so KEYS would miss some; try again");
    }
    if (found.isOverfull() || round.stream().anyMatch(Part::isParked)) {
      return Replies.line("-" + RespError.TOO_MANY_KEYS);
    }
    return round.stream().filter(Part::isError).map(Part::respReply).findFirst().orElse(null);
  }
}
