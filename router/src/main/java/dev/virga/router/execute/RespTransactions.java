package dev.virga.router.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.JointCommand;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.resp.RespDecoder;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespSmget;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.router.backend.Backend;
import dev.virga.router.backend.Backends;
import dev.virga.router.fanout.SplitTransaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Routes one Redis client's transactions. Each goes to a node as a single request, and its watched
 * keys are kept there under the client's number, so that it can share the link like any other.
 */
final class RespTransactions {
  private final RespDispatcher dispatcher;
  private final Backends backends;
  private final long clientId;
  private final boolean splits;
  private final List<Slice> watchedKeys = new ArrayList<>();
  private @Nullable Backend watchNode;

  RespTransactions(RespDispatcher dispatcher, long clientId, boolean splits) {
    this.dispatcher = dispatcher;
    this.backends = dispatcher.backends;
    this.clientId = clientId;
    this.splits = splits;
  }

  static String crossSlot(String keys) {
    return "CROSSSLOT "
        + keys
        + " must all be on one node; turn shard keys on, and give them the same {shard key}";
  }

  static Slice number(long number) {
    return Slice.of(Long.toString(number));
  }

  void watch(RespRequest request) {
    List<Slice> keys = request.command().keys();
    keys.forEach(key -> watchedKeys.add(key.copy()));
    Backend node = watchNode == null ? backends.ownerOf(keys.get(0)) : watchNode;
    watchNode = node;
    if (node.equals(dispatcher.ownerOfAll(keys))) {
      dispatcher.forward(
          node, encode(RespVerb.VIRGA_WATCH, keys), dispatcher.passing(RespVerb.WATCH));
    } else {
      // The transaction will be refused, or else aborted.
      dispatcher.reply(request, results -> results.end(Outcome.OK));
    }
  }

  void unwatch() {
    if (watchNode != null) {
      dispatcher.forward(watchNode, encode(RespVerb.VIRGA_UNWATCH, List.of()), (part, out) -> {});
    }
    watchNode = null;
    watchedKeys.clear();
  }

  void execute(RespRequest request) {
    List<RespRequest> steps = request.steps();
    List<List<Slice>> words = steps.stream().map(step -> step.arguments().words()).toList();
    Set<Backend> owners =
        Stream.concat(watchedKeys.stream(), request.command().keys().stream())
            .map(backends::ownerOf)
            .collect(Collectors.toSet());
    if (steps.stream().anyMatch(step -> step.command() instanceof ServerCommand)) {
      owners.addAll(backends.nodes());
    }
    String objection = owners.size() > 1 ? objectionToSplit(steps) : null;
    if (objection != null) {
      dispatcher.fail(request, objection);
    } else if (3 + steps.stream().mapToLong(RespTransactions::mostWordsOf).sum()
        > RespDecoder.MAX_ARGUMENTS) {
      dispatcher.refuse(
          request, "a transaction may have up to " + RespDecoder.MAX_ARGUMENTS + " words");
    } else if (owners.size() > 1) {
      List<Runnable> starts =
          steps.stream().<Runnable>map(step -> () -> dispatcher.route(step)).toList();
      new SplitTransaction(dispatcher.queue, starts, this::encode).start();
    } else {
      // If the watched keys have moved meanwhile, their new node knows of no watch, and aborts.
      dispatcher.forward(
          owners.stream().findAny().orElse(backends.nodes().get(0)),
          encode(words),
          dispatcher.passing(RespVerb.EXEC));
    }
  }

  /** Null if the transaction may run in parts. */
  private @Nullable String objectionToSplit(List<RespRequest> steps) {
    if (!splits) {
      return crossSlot("Keys in a transaction")
          + ", or start the router with --split-transactions, which makes one without WATCH atomic on each node only";
    }
    if (!watchedKeys.isEmpty()) {
      return crossSlot("Even with --split-transactions, keys in a transaction with WATCH");
    }
    for (RespRequest step : steps) {
      Command command = step.command();
      if (command instanceof ServerCommand) {
        return "CROSSSLOT Even with --split-transactions, "
            + step.verb()
            + " cannot be part of a transaction";
      }
      if (command instanceof JointCommand && dispatcher.ownerOfAll(command.keys()) == null) {
        return crossSlot("The keys of " + step.verb());
      }
    }
    return null;
  }

  /** In a node's request: its own, their number, and what an smget is given for the merge. */
  private static int mostWordsOf(RespRequest step) {
    return 1
        + step.arguments().words().size()
        + (step.verb() == RespVerb.BOP_SMGET ? RespSmget.ADDED_WORDS : 0);
  }

  private Slice encode(List<List<Slice>> steps) {
    List<Slice> words = new ArrayList<>(List.of(number(watchedKeys.size())));
    for (List<Slice> step : steps) {
      words.add(number(step.size()));
      words.addAll(step);
    }
    return encode(RespVerb.VIRGA_EXEC, words);
  }

  /** One of the commands for nodes that start with this client's number. */
  private Slice encode(RespVerb verb, List<Slice> rest) {
    Output out = new Output();
    rest.forEach(
        new RespWriter(out, false).array(2 + rest.size()).text(verb.name()).decimal(clientId)
            ::bulk);
    return out.written();
  }
}
