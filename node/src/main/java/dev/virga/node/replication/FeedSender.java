package dev.virga.node.replication;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.replication.Feed;
import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.link.NodeSocket;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends one backup its batches, one at a time, from a thread of its own. */
final class FeedSender implements Feed {
  private static final Logger log = LoggerFactory.getLogger(FeedSender.class);

  /** An idle stream sends an empty batch this often, to learn whether the backup is there. */
  private static final long HEARTBEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  final Backlog backlog;

  private final String id;
  private final String backup;
  private final String recordId;
  private final FeedSet feeds;
  private final ChangeLog changes;
  private final Thread thread;
  private final Output request = new Output();

  /** What the next fill is to send, and what is left of the arcs of the present one. */
  private Arcs toFill = Arcs.NONE;

  private Arcs filling = Arcs.NONE;
  private volatile Arcs filled = Arcs.NONE;
  private volatile @Nullable NodeSocket socket;
  private volatile boolean closed;

  FeedSender(String id, String owner, String backup, String recordId, FeedSet feeds) {
    this.id = id;
    this.backup = backup;
    this.recordId = recordId;
    this.feeds = feeds;
    changes = feeds.changes;
    backlog = changes.open(Slice.of(id + " " + owner), Slice.of(recordId));
    thread = new Thread(this::run, "virga-feed-" + backup);
    thread.setDaemon(true);
  }

  void start() {
    thread.start();
  }

  @Override
  public String id() {
    return id;
  }

  @Override
  public String backup() {
    return backup;
  }

  @Override
  public String recordId() {
    return recordId;
  }

  @Override
  public Arcs streamed() {
    return changes.locked(() -> backlog.streamed);
  }

  @Override
  public Arcs filled() {
    return filled;
  }

  @Override
  public boolean isBroken() {
    return changes.locked(() -> backlog.isBroken);
  }

  boolean isFilling() {
    return !filled.equals(streamed());
  }

  @Override
  public void widen(Arcs more) {
    synchronized (this) {
      changes.stream(backlog, arcs -> arcs.or(more));
      toFill = more;
    }
    feeds.onWiden();
  }

  @Override
  public synchronized void narrow(Arcs kept) {
    changes.stream(backlog, arcs -> arcs.and(kept));
    filled = filled.and(kept);
    filling = filling.and(kept);
    toFill = toFill.and(kept);
  }

  @Override
  public void close() {
    closed = true;
    breakOff();
    changes.close(backlog);
    feeds.onClose(this);
  }

  void breakOff() {
    changes.breakOff(backlog);
    NodeSocket open = socket;
    if (open != null) {
      open.close();
    }
  }

  /** After {@link #close}, so that the engine can be closed. */
  void awaitEnd() {
    Uninterruptibles.joinUninterruptibly(thread);
  }

  private void run() {
    try (NodeSocket node = feeds.connect(backup)) {
      socket = node;
      while (!isBroken()) {
        Arcs arcs = beginFilling();
        if (arcs.isEmpty()) {
          exchange(node, HEARTBEAT_NANOS);
        } else {
          fill(node, arcs);
        }
      }
    } catch (IOException | InterruptedException e) {
      if (!closed) {
        log.warn("The stream to backup {} has broken: {}", backup, e.getMessage());
      }
    } finally {
      changes.breakOff(backlog);
      feeds.onEnd(this, !closed);
    }
  }

  private void fill(NodeSocket node, Arcs arcs) throws IOException, InterruptedException {
    try (Fill fill = feeds.beginFill(arcs, backlog)) {
      long dueNanos = System.nanoTime();
      while (!fill.isOver()) {
        long now = System.nanoTime();
        if (now - dueNanos >= 0) {
          dueNanos = now + feeds.nanosToFill(fill.step());
          exchange(node, 0);
        } else {
          exchange(node, Math.min(dueNanos - now, HEARTBEAT_NANOS));
        }
      }
    }
    countFilling();
    exchange(node, 0);
    noteFilled();
    feeds.onFilled(this);
  }

  private synchronized Arcs beginFilling() {
    filling = toFill;
    toFill = Arcs.NONE;
    return filling;
  }

  private synchronized void countFilling() {
    changes.count(backlog, filling);
  }

  private synchronized void noteFilled() {
    filled = filled.or(filling);
  }

  private void exchange(NodeSocket node, long patienceNanos)
      throws IOException, InterruptedException {
    Slice batch = changes.take(backlog, patienceNanos);
    if (batch == null) {
      throw new IOException("it is too slow or silent");
    }
    if (batch.isEmpty()) {
      node.renewLogin();
    }
    int pieces = 0;
    for (int done = 0; pieces == 0 || done < batch.length(); pieces++) {
      int bytes = Math.min(Batches.PIECE_BYTES, batch.length() - done);
      request.clear().put("cluster copy ").unsigned(2L + bytes).endLine();
      request.put((char) Batches.FORMAT).put((char) (done + bytes == batch.length() ? 1 : 0));
      request.put(batch.array(), batch.offset() + done, bytes);
      node.send(request.endLine().written());
      done += bytes;
    }
    for (; pieces > 0; pieces--) {
      Slice reply = node.receive(ReplyShape.LINE);
      if (!reply.equals(Replies.OK)) {
        throw new IOException(reply.toString().strip());
      }
    }
    feeds.sentBytes.add(batch.length());
    changes.confirm(backlog);
  }
}
