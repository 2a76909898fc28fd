package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.text.PipeState;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.router.backend.Backend;
import java.util.ArrayList;
import java.util.List;

/**
 * Consecutive commands of a client's pipe whose keys share a node. They go there as one pipe of
 * their own, so the node stops at an error as the client expects. The next run waits for this one's
 * replies, which is how nothing after a failure runs on any other node either.
 */
public final class PipeRun {
  /** A longer run is sent in parts. */
  private static final int MAX_BYTES = 1 << 20;

  /** The others on the link wait for a whole run. */
  private static final int MAX_LONG_COMMANDS = Pace.AFTER_A_BREAK;

  private static final Slice RESPONSE = Slice.of("RESPONSE ");

  private final Backend node;
  private final int capacity;
  private final List<TextRequest.Head> heads = new ArrayList<>();

  /** All commands but the latest, which ends the pipe unless another follows. */
  private final Output piped = new Output();

  private Slice lastLine = Slice.EMPTY;
  private Slice lastBlock = Slice.EMPTY;
  private int longCommands;

  public PipeRun(Backend node, int capacity) {
    this.node = node;
    this.capacity = capacity;
  }

  public boolean goesTo(Backend owner) {
    return node.equals(owner);
  }

  public long bytes() {
    return (long) piped.length() + lastLine.length() + lastBlock.length();
  }

  /** Tells whether more can follow. */
  public boolean add(TextRequest request) {
    if (!heads.isEmpty()) {
      TextRequest.forwardInPipe(piped, lastLine, lastBlock, false);
    }
    heads.add(request.head());
    longCommands += request.command().mayTakeLong() ? 1 : 0;
    lastLine = request.line().copy();
    lastBlock = request.block().toSlice();
    return request.mode().continuesPipe()
        && heads.size() < capacity
        && longCommands < MAX_LONG_COMMANDS
        && bytes() < MAX_BYTES;
  }

  public void send(ReplyQueue queue, PipeState pipe) {
    new Exchange(queue, 1, bytes()) {
      private final Part part = new Part(node, ReplyShape.PIPE);

      @Override
      void send() {
        TextRequest.forwardInPipe(ask(part).put(piped.written()), lastLine, lastBlock, true);
      }

      @Override
      void writeReply(Output out) {
        feed(pipe, part.reply(), out);
      }
    }.start();
  }

  /** After an error the node has fewer replies than commands, and the pipe skips the rest too. */
  private void feed(PipeState pipe, Slice reply, Output out) {
    ReplyReader in = new ReplyReader(reply);
    int replies = in.take(RESPONSE) ? in.lastNumber() : 1;
    for (int i = 0; i < heads.size(); i++) {
      if (!pipe.skips(heads.get(i))) {
        pipe.reply(
            heads.get(i),
            i < replies
                ? in.line()
                : Replies.line("SERVER_ERROR node " + node.name + " sent too few replies"),
            out);
      }
    }
  }
}
