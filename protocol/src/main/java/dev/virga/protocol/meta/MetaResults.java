package dev.virga.protocol.meta;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.MetaCommand;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.LinkGreeting;
import dev.virga.protocol.text.reply.Replies;
import org.jspecify.annotations.Nullable;

/** Words the results of meta commands. */
public final class MetaResults extends Results {
  private static final Slice VALUE = Slice.of("VA ");
  private static final Slice DONE = Slice.of("HD");
  private static final Slice NOT_STORED = Slice.of("NS");
  private static final Slice EXISTS = Slice.of("EX");
  private static final Slice NOT_FOUND = Slice.of("NF");

  private static final long FIGURES_OF_A_READ = MetaFlags.bitsOf("cfhlst");
  private static final long FIGURES_OF_A_STORE = MetaFlags.bitsOf("c");
  private static final long FIGURES_OF_A_COUNT = MetaFlags.bitsOf("ct");

  private final CodecContext context;
  private Output out = new Output();

  /** Only until the reply ends, since they keep the input from being collected. */
  private @Nullable Request request;

  private @Nullable MetaLine line;
  private MetaValues.@Nullable State state;
  private int clientFlags;
  private long cas;
  private int valueBytes;
  private long count;
  private boolean wroteItem;

  public MetaResults(CodecContext context) {
    super(context.room());
    this.context = context;
  }

  public MetaResults start(Request request, MetaLine line, Output out) {
    this.request = request;
    this.line = line;
    this.out = out;
    state = null;
    cas = 0;
    wroteItem = false;
    return this;
  }

  @Override
  public void state(MetaValues.State state) {
    this.state = state;
    cas = state.cas();
  }

  @Override
  public void value(Slice key, int flags, long cas, Payload value) {
    this.cas = cas;
    clientFlags = flags;
    valueBytes = value.length();
    wroteItem = true;
    writeItem(value, FIGURES_OF_A_READ);
  }

  @Override
  public void accept(long count) {
    this.count = count;
  }

  @Override
  public void end(Outcome outcome) {
    Command command = requireNonNull(request).command();
    if (command instanceof MetaCommand.Get || command instanceof MetaCommand.Describe) {
      endRead(outcome);
    } else {
      endWrite(command, outcome);
    }
    request = null;
    line = null;
  }

  @Override
  public void refuse(String reason) {
    fail(Replies.line("SERVER_ERROR " + reason));
    request = null;
    line = null;
  }

  private void endRead(Outcome outcome) {
    if (wroteItem) {
      return;
    }
    if (outcome == Outcome.OK) {
      describe(requireNonNull(state));
    } else if (outcome != Outcome.NOT_FOUND && outcome != Outcome.TYPE_MISMATCH) {
      fail(Replies.of(outcome));
    } else if (!keepsQuiet()) {
      line().writeEcho(MetaLine.MISS, out);
    }
  }

  private void endWrite(Command command, Outcome outcome) {
    switch (outcome) {
      case OK, STORED, DELETED -> {
        if (keepsQuiet()) {
          return;
        }
        if (outcome == Outcome.OK) {
          writeCount();
        } else {
          writeCode(command, DONE);
        }
      }
      case CREATED -> writeCount(); // Even when quiet, as memcached has it.
      case NOT_STORED -> writeCode(command, NOT_STORED);
      case EXISTS -> writeCode(command, EXISTS);
      case NOT_FOUND -> writeCode(command, NOT_FOUND);
      case TYPE_MISMATCH -> fail(Replies.line("CLIENT_ERROR the key holds a collection"));
      case TOO_LARGE -> fail(Replies.line("SERVER_ERROR object too large for cache"));
      case OUT_OF_MEMORY -> fail(Replies.line("SERVER_ERROR out of memory storing object"));
      default -> fail(Replies.of(outcome));
    }
  }

  private boolean keepsQuiet() {
    boolean quiet = line().flags().has('q');
    if (quiet && context.isLink().getAsBoolean()) {
      LinkGreeting.writeSilence(out);
    }
    return quiet;
  }

  private void writeCode(Command command, Slice code) {
    out.put(code);
    writeFlags(command instanceof MetaCommand.Put ? FIGURES_OF_A_STORE : 0);
    out.endLine();
  }

  private void writeCount() {
    writeItem(Slice.of(Long.toUnsignedString(count)), FIGURES_OF_A_COUNT);
  }

  private void writeItem(Payload value, long figures) {
    boolean withValue = line().flags().has('v');
    if (withValue) {
      out.put(VALUE).unsigned(value.length());
    } else {
      out.put(DONE);
    }
    writeFlags(figures);
    if (wroteItem && state != null) {
      writeMarks(state);
    }
    out.endLine();
    if (withValue) {
      out.put(value).endLine();
    }
  }

  /** {@code figures} has the letters of what this reply can tell of the item. */
  private void writeFlags(long figures) {
    MetaLine asked = line();
    Slice text = asked.text();
    boolean hasNewExpiry = false;
    for (int at = 0; at < text.length(); at++) {
      char letter = (char) text.at(at);
      if (letter != ' ') {
        int end = MetaFlags.endOf(text, at);
        hasNewExpiry |= letter == 'T' || (letter == 'N' && !asked.flags().has('T'));
        if ((figures & MetaFlags.bitOf(letter)) != 0) {
          out.space().put(letter);
          writeFigure(letter, hasNewExpiry);
        } else {
          asked.echo(at, end, out);
        }
        at = end;
      }
    }
  }

  private void writeFigure(char letter, boolean hasNewExpiry) {
    switch (letter) {
      case 'c' -> out.unsigned(cas);
      case 'f' -> out.unsigned(Integer.toUnsignedLong(clientFlags));
      case 's' -> out.unsigned(valueBytes);
      case 'h' -> out.put(requireNonNull(state).wasRead() ? '1' : '0');
      case 'l' -> out.unsigned(requireNonNull(state).idleMillis() / 1000);
      default -> {
        MetaValues.State item = requireNonNull(state);
        out.signed(secondsLeft(hasNewExpiry ? item.expiry() : item.earlierExpiry()));
      }
    }
  }

  private void writeMarks(MetaValues.State item) {
    if (item.token() == MetaValues.Token.TAKEN) {
      out.space().put('Z');
    }
    if (item.stale()) {
      out.space().put('X');
    }
    if (item.token() == MetaValues.Token.WON) {
      out.space().put('W');
    }
  }

  private void describe(MetaValues.State item) {
    out.put("ME ").put(line().key()).put(" exp=").signed(secondsLeft(item.expiry()));
    out.put(" la=").unsigned(item.idleMillis() / 1000).line(ItemDescription.endOf(item));
  }

  private static long secondsLeft(Expiry expiry) {
    return expiry.kind() == Expiry.Kind.RELATIVE ? Replies.secondsLeft(expiry) : -1;
  }

  private void fail(Slice error) {
    context.onError().accept(requireNonNull(request).verb());
    out.put(error);
  }

  private MetaLine line() {
    return requireNonNull(line);
  }
}
