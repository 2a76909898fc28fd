package dev.virga.router.fanout;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.text.reply.ParkedReply;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.link.Call;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One node's reply, read from its start by a {@link Relay}. One that is parked on the node is
 * fetched a little ahead of the reader, in chunks between which the link serves everybody else.
 */
final class ReplyStream {
  /** Holds any line or element beside a chunk, so a reader never waits for more than fits. */
  private static final int LEAST_BUFFER_BYTES = 96 << 10;

  private static final int CHUNKS_AHEAD = 4;

  private final ReplyQueue queue;
  private final Exchange.@Nullable Part part;
  private @Nullable ParkedReply parked;
  private byte[] buffer;
  private int position;
  private int limit;
  private long unaskedBytes;
  private int awaitedBytes;

  /** Of the piece that is being passed on. */
  private long bytesToPass;

  private boolean broken;

  /** Of a reply that is here whole. */
  ReplyStream(ReplyQueue queue, Slice reply) {
    this.queue = queue;
    this.part = null;
    buffer = reply.array();
    position = reply.offset();
    limit = position + reply.length();
  }

  /** It must be closed. */
  ReplyStream(ReplyQueue queue, Exchange.Part part, ParkedReply parked) {
    this.queue = queue;
    this.part = part;
    this.parked = parked;
    buffer = Slice.EMPTY.array();
    unaskedBytes = parked.length();
    part.node.link.retain();
  }

  /** Whether more is to come. If so it has been asked for, and the queue hears when it is here. */
  boolean awaitsMore() {
    askAhead();
    return parked != null && awaitedBytes > 0;
  }

  /** Of a parked reply; 0 once that is closed. */
  long length() {
    return parked == null ? 0 : parked.length();
  }

  boolean hasBytes() {
    return position < limit;
  }

  /** Whether it has ended before all of the reply was here. */
  boolean isBroken() {
    return broken;
  }

  /** Reads without consuming. Null if that takes more than has arrived. */
  <T> @Nullable T peek(Function<ReplyReader, T> reader) {
    return new ReplyReader(new Slice(buffer, position, limit - position)).ifComplete(reader);
  }

  /** Reads and consumes. Slices in the result are good until the next call. Null as for peek. */
  <T> @Nullable T take(Function<ReplyReader, T> reader) {
    ReplyReader in = new ReplyReader(new Slice(buffer, position, limit - position));
    T result = in.ifComplete(reader);
    position += result == null ? 0 : in.position();
    return result;
  }

  /** Names how many of the next bytes {@link #pass} is to send on. */
  void select(long bytes) {
    bytesToPass = bytes;
  }

  /**
   * Sends on what has arrived of the selected bytes, and tells whether that was all of them.
   *
   * @throws Relay.BrokenOff if the rest will never come
   */
  boolean pass(Output out) {
    while (bytesToPass > 0 && queue.clientCanTakeMore()) {
      // A chunk at a time, so that the node sees a slow reader's progress in its fetches.
      int most = parked == null ? limit - position : ParkedReply.MAX_FETCH_BYTES;
      int bytes = (int) Math.min(bytesToPass, Math.min(limit - position, most));
      out.put(buffer, position, bytes);
      position += bytes;
      bytesToPass -= bytes;
      if (bytesToPass > 0 && !hasBytes()) {
        requireMore();
        break;
      }
      askAhead();
    }
    return bytesToPass == 0;
  }

  /** As {@link #awaitsMore}, for a reader that is in the middle of something. */
  void requireMore() {
    if (!awaitsMore()) {
      throw new Relay.BrokenOff();
    }
  }

  /** Keeps the node from taking the reply for abandoned. */
  void renew() {
    if (parked != null && part != null && unaskedBytes > 0) {
      parked.fetch(part.node.link.send(new Fetch(0)), 0);
    }
  }

  /** Lets the node drop what is left. */
  void close() {
    ParkedReply reply = parked;
    parked = null;
    if (reply != null && part != null) {
      if (unaskedBytes > 0) {
        reply.drop(part.node.link.send(new Fetch(0)));
      }
      part.node.link.release();
    }
  }

  private void askAhead() {
    if (parked == null || part == null) {
      return;
    }
    if (buffer.length == 0) {
      buffer =
          queue.newBuffer(
              part,
              (int) Math.min(unaskedBytes, (long) CHUNKS_AHEAD * ParkedReply.MAX_FETCH_BYTES),
              LEAST_BUFFER_BYTES);
    }
    while (parked != null && unaskedBytes > 0) {
      int bytes = (int) Math.min(unaskedBytes, buffer.length / CHUNKS_AHEAD);
      if (limit - position + awaitedBytes + bytes > buffer.length) {
        return;
      }
      unaskedBytes -= bytes;
      awaitedBytes += bytes;
      parked.fetch(part.node.link.send(new Fetch(bytes)), bytes);
    }
  }

  private void append(Slice bytes) {
    if (buffer.length - limit < bytes.length() || position == limit) {
      System.arraycopy(buffer, position, buffer, 0, limit - position);
      limit -= position;
      position = 0;
    }
    bytes.copyInto(buffer, limit);
    limit += bytes.length();
    awaitedBytes -= bytes.length();
  }

  private final class Fetch extends Call {
    private final int bytes;

    Fetch(int bytes) {
      super(ReplyShape.VALUES);
      this.bytes = bytes;
    }

    /**
     * To lose a chunk would cut off a reply that has its memory already. A buffer grows by half.
     */
    @Override
    protected int assuredBytes() {
      return 2 * ParkedReply.MAX_FETCH_BYTES;
    }

    @Override
    protected void replied(Slice answer) {
      if (bytes == 0 || parked == null) {
        return;
      }
      Slice data = ParkedReply.bytesIn(answer);
      if (data == null || data.length() != bytes) {
        failed(Failure.GAVE_UP_REPLY);
      } else {
        append(data);
        queue.advance();
      }
    }

    @Override
    protected void failed(Failure failure) {
      if (bytes > 0 && parked != null) {
        broken = true;
        close();
        requireNonNull(part).noteFailure(failure);
        queue.advance();
      }
    }
  }
}
