package dev.virga.router.fanout;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backend;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A transaction over several nodes, atomic on each. Its steps start as any requests do, and take
 * their places behind this in the client's queue. But their calls are gathered into one transaction
 * for each node, whose reply is then dealt out to them.
 */
public final class SplitTransaction extends Exchange {
  private static final Slice NO_ROOM =
      Replies.line("-OOM there is no buffer memory for this reply");

  /** The calls to one node. */
  private final class Share {
    final Part whole;
    final List<Part> calls = new ArrayList<>();
    final Output requests = new Output();

    /** The copy of a parked reply. */
    @Nullable Output fetched;

    Share(Backend node) {
      whole = new Part(node, ReplyShape.RESP);
    }
  }

  private final Map<Backend, Share> shares = new LinkedHashMap<>();
  private final List<Runnable> steps;
  private final Function<List<List<Slice>>, Slice> encoder;

  /** The encoder makes one node's request of the words of its steps. */
  public SplitTransaction(
      ReplyQueue queue, List<Runnable> steps, Function<List<List<Slice>>, Slice> encoder) {
    super(queue, 1, 0);
    this.steps = steps;
    this.encoder = encoder;
  }

  /** As {@link #ask}, for a step's call. */
  Output take(Part call) {
    Share share = shares.computeIfAbsent(call.node, Share::new);
    share.calls.add(call);
    return share.requests;
  }

  @Override
  void send() {
    queue.gathering = this;
    try {
      steps.forEach(Runnable::run);
    } finally {
      queue.gathering = null;
    }
    for (Share share : shares.values()) {
      Slice request = encoder.apply(wordsOfEach(share.requests.written()));
      ask(share.whole).put(request);
    }
  }

  @Override
  void inspect(Part part, Slice reply) {
    if (reply.at(0) != '-'
        && new ReplyReader(reply).skipRespHead()
            != requireNonNull(shares.get(part.node)).calls.size()) {
      throw new MalformedReply();
    }
  }

  @Override
  void writeReply(Output out) {
    new RespWriter(out, resp3).array(steps.size());
    for (Share share : shares.values()) {
      if (share.fetched != null) {
        deal(share.fetched.written(), share.calls);
      } else {
        deal(
            share.whole.isParked() && !share.whole.isError() ? NO_ROOM : share.whole.respReply(),
            share.calls);
      }
    }
  }

  /** The steps need their replies whole, so those that are parked are fetched first. */
  @Override
  Relay relay(Output start) {
    for (Share share : shares.values()) {
      ReplyStream parked = share.whole.stream();
      if (share.whole.isParked() && !parked.isBroken() && queue.reserve(this, parked.length())) {
        share.fetched = new Output();
        parked.select(parked.length());
      }
    }
    return out -> {
      boolean allAreHere =
          shares.values().stream()
              .allMatch(share -> share.fetched == null || share.whole.stream().pass(share.fetched));
      if (allAreHere) {
        writeReply(out);
      }
      return allAreHere;
    };
  }

  /** An error in place of the transaction's reply is that of each of its steps. */
  private static void deal(Slice reply, List<Part> calls) {
    if (reply.at(0) == '-') {
      calls.forEach(call -> call.replied(reply));
      return;
    }
    ReplyReader in = new ReplyReader(reply);
    in.skipRespHead();
    for (Part call : calls) {
      int start = in.position();
      in.skipRespValues(1);
      call.replied(in.since(start));
    }
  }

  private static List<List<Slice>> wordsOfEach(Slice requests) {
    List<List<Slice>> all = new ArrayList<>();
    for (ReplyReader in = new ReplyReader(requests); !in.isAtEnd(); ) {
      int words = in.skipRespHead();
      all.add(Stream.generate(in::bulk).limit(words).toList());
    }
    return all;
  }
}
