package dev.virga.transport.serve;

import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Outcome;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ParkedReply;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.transport.socket.BufferBudget;
import dev.virga.transport.socket.Loop;
import dev.virga.transport.socket.Spool;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The large replies that wait on a node for the router at the other end of one link to fetch them.
 * See {@link ParkedReply}.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The timer ends by itself.
public final class ParkedReplies {
  /** Fetching costs a round trip, so a value of the default largest size is sent at once. */
  private static final int ALWAYS_PARKED_BYTES = 2 << 20;

  private static final int NEVER_PARKED_BYTES = 64 << 10;

  /** Once requests that came together have had this much, those in between are parked too. */
  private static final int BURST_BYTES = 16 << 20;

  /** A reply that is longer than this many times its memory is parked even if memory is short. */
  private static final int LOAN_RATIO = 8;

  private static final long CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private static final class Waiting {
    final Spool bytes;
    long wantedAtNanos = System.nanoTime();

    Waiting(Spool bytes) {
      this.bytes = bytes;
    }
  }

  private final Loop loop;

  /** Apart from the link's own, so that one slow client does not have the whole link shed. */
  private final BufferBudget.Account account;

  private final Map<Long, Waiting> replies = new HashMap<>();

  /** Random, so that a fetch which comes over a later connection finds nothing. */
  private long nextId = ThreadLocalRandom.current().nextLong(Long.MAX_VALUE / 2);

  private long burstBytes;
  private boolean checking;

  ParkedReplies(Loop loop) {
    this.loop = loop;
    this.account = loop.budget.new Account();
  }

  /** Answers {@code cluster fetch}. */
  public void fetch(List<String> arguments, Output out) {
    Long id = Literals.number(arguments.get(0), 0, Long.MAX_VALUE);
    Long most = Literals.number(arguments.get(1), 0, ParkedReply.MAX_FETCH_BYTES);
    Waiting reply = replies.get(id);
    if (id == null || (most == null && !arguments.get(1).equals(ParkedReply.DROP))) {
      out.put(Replies.BAD_FORMAT);
    } else if (reply == null) {
      out.put(Replies.of(Outcome.NOT_FOUND));
    } else if (most == null) {
      drop(id, reply);
      out.put(Replies.END);
    } else {
      sendPart(id, reply, (int) Math.min(most, reply.bytes.length()), out);
    }
  }

  private void sendPart(long id, Waiting reply, int bytes, Output out) {
    long heldBefore = reply.bytes.heldBytes();
    boolean lost = false;
    try {
      if (reply.bytes.mayBeLost()) {
        Output part = new Output(Math.max(bytes, 64)); // The link must not get half an answer.
        reply.bytes.moveTo(part, bytes);
        ParkedReply.answer(out, id, bytes, () -> out.put(part.written()));
      } else {
        ParkedReply.answer(out, id, bytes, () -> reply.bytes.moveTo(out, bytes));
      }
    } catch (Loan.Lost e) {
      lost = true;
      out.put(Replies.of(Outcome.NOT_FOUND));
    }
    charge(reply.bytes.heldBytes() - heldBefore);
    reply.wantedAtNanos = System.nanoTime();
    if (lost || reply.bytes.isEmpty()) {
      drop(id, reply);
    }
  }

  /** Takes a reply over and says what to send in its place, unless it had better be sent now. */
  @Nullable ParkedReply park(Spool reply) {
    if (!reply.mayBeLost() && isBetterSentNow(reply)) {
      return null;
    }
    replies.put(nextId, new Waiting(reply));
    charge(reply.heldBytes());
    if (!checking) {
      checking = true;
      loop.after(CHECK_NANOS, this::dropAbandoned);
    }
    return new ParkedReply(nextId++, reply.length());
  }

  private boolean isBetterSentNow(Spool reply) {
    long length = reply.length();
    if (length <= NEVER_PARKED_BYTES) {
      return true;
    }
    burstBytes += length;
    return (length < ALWAYS_PARKED_BYTES && burstBytes <= BURST_BYTES)
        || (loop.budget.isTight() && length < LOAN_RATIO * reply.heldBytes());
  }

  /** Notes that all the requests which have arrived are answered. */
  void endBurst() {
    burstBytes = 0;
  }

  /** If so, a request must not wait for memory: the fetches that would free it are behind it. */
  boolean holdsMuch() {
    return account.chargedBytes() > loop.budget.limitBytes() / 16;
  }

  void dropAll() {
    Map.copyOf(replies).forEach(this::drop);
  }

  private void dropAbandoned() {
    long now = System.nanoTime();
    Map.copyOf(replies)
        .forEach(
            (id, reply) -> {
              long stalled = now - reply.wantedAtNanos;
              if (Patience.isLongOver(stalled)
                  || Patience.endedBy(stalled, loop.budget, reply.bytes) != null) {
                drop(id, reply);
              }
            });
    checking = !replies.isEmpty();
    if (checking) {
      loop.after(CHECK_NANOS, this::dropAbandoned);
    }
  }

  private void drop(long id, Waiting reply) {
    replies.remove(id);
    charge(-reply.bytes.heldBytes());
    reply.bytes.discard();
  }

  private void charge(long bytes) {
    account.settle(account.chargedBytes() + bytes);
  }
}
