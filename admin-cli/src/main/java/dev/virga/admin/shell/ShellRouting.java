package dev.virga.admin.shell;

import static java.util.Objects.requireNonNull;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.output.Answer;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMerge;
import dev.virga.engine.api.SmgetResult;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.SmgetText;
import dev.virga.protocol.text.request.FanOutRequests;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** Sends a shell's request to the nodes that it concerns, by the ring. */
public final class ShellRouting {
  private final Cluster cluster;
  private final NodeChoice choice;

  public ShellRouting(Cluster cluster, NodeChoice choice) {
    this.cluster = cluster;
    this.choice = choice;
  }

  /** A reply for each node that was asked; but one for all of an smget. */
  public List<Answer<Slice>> send(TextRequest request) {
    Command command = request.command();
    ReplyShape shape = request.verb().replyShape();
    if (command instanceof KeyCommand keyed) {
      return fanOut(List.of(keyed.key()), shape, (out, keys) -> request.forwardTo(out));
    }
    if (command instanceof StreamedCommand.Get get) {
      return fanOut(
          get.keys(),
          shape,
          (out, keys) -> FanOutRequests.get(out, request, KeyShare.spaced(keys)));
    }
    if (command instanceof StreamedCommand.BTreeMget mget) {
      return fanOut(
          mget.keys(),
          shape,
          (out, keys) -> FanOutRequests.btreeMget(out, mget.query(), KeyShare.spaced(keys)));
    }
    if (command instanceof BatchCommand.Smget smget) {
      return merged(
          smget,
          fanOut(
              smget.keys(),
              shape,
              (out, keys) ->
                  FanOutRequests.smget(
                      out,
                      smget.query(),
                      smget.mode(),
                      smget.query().offset() + smget.query().count(),
                      KeyShare.spaced(keys))));
    }
    String line = request.line().toString();
    return cluster.visit(
        choice.among(cluster),
        node ->
            (request.verb() == Verb.VERSION
                    ? node.socket().ask(line, shape)
                    : node.socket().askFreeForm(line))
                .copy());
  }

  private List<Answer<Slice>> fanOut(
      List<Slice> keys, ReplyShape shape, BiConsumer<Output, List<Slice>> writer) {
    Map<String, List<Slice>> shares =
        keys.stream()
            .collect(
                Collectors.groupingBy(
                    key -> choice.address != null ? choice.address : cluster.ownerOf(key),
                    TreeMap::new,
                    Collectors.toList()));
    return cluster.visit(
        shares.keySet(),
        node -> {
          Output request = new Output();
          writer.accept(request, requireNonNull(shares.get(node.node())));
          node.socket().send(request.written());
          return node.socket().receive(shape).copy();
        });
  }

  private static List<Answer<Slice>> merged(BatchCommand.Smget smget, List<Answer<Slice>> answers) {
    SmgetMerge merge = new SmgetMerge(smget.query(), smget.mode());
    Map<Slice, Outcome> missed = new HashMap<>();
    for (Answer<Slice> answer : answers) {
      SmgetResult part = answer.isOk() ? SmgetText.read(answer.get(), smget.mode()) : null;
      if (part == null) {
        return List.of(answer);
      }
      merge.absorb(part);
      part.missed().forEach(tree -> missed.put(tree.key(), tree.cause()));
    }
    for (Slice key : smget.keys()) {
      Outcome cause = missed.get(key);
      if (cause != null) {
        merge.miss(key, cause);
      }
    }
    SmgetResult result = merge.result();
    Output reply = new Output();
    if (result.isFailure()) {
      reply.put(Replies.of(result.outcome()));
    } else {
      SmgetText.write(reply, result, smget.mode());
    }
    return List.of(new Answer<>(answers.get(0).node(), reply.written(), null));
  }
}
