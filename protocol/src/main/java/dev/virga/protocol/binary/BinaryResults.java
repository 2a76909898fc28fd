package dev.virga.protocol.binary;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.LinkGreeting;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import org.jspecify.annotations.Nullable;

/** Words results in the binary protocol. */
final class BinaryResults extends Results {
  private static final Slice SERVER_ERROR = Slice.of("SERVER_ERROR ");

  private final CodecContext context;
  private Output out = new Output();
  private Tag tag = new Tag(0, 0);

  /** Only until its reply ends, since it keeps the input from being collected. */
  private @Nullable Command command;

  private long cas;
  private long count;

  BinaryResults(CodecContext context) {
    super(context.room());
    this.context = context;
  }

  BinaryResults start(BinaryRequest request, Output out) {
    this.out = out;
    tag = request.tag;
    command = request.command();
    cas = 0;
    return this;
  }

  @Override
  public void state(MetaValues.State state) {
    cas = state.cas();
  }

  @Override
  public void accept(long count) {
    this.count = count;
  }

  @Override
  public void value(Slice key, int flags, long cas, Payload value) {
    Opcode opcode = tag.opcode();
    Slice shownKey = opcode.givesKey ? key : Slice.EMPTY;
    Payload shownValue = opcode == Opcode.TOUCH ? Slice.EMPTY : value;
    tag.writeHeader(out, Status.OK, Integer.BYTES, shownKey.length(), shownValue.length(), cas);
    out.bigEndian(flags).put(shownKey).put(shownValue);
  }

  @Override
  public void end(Outcome outcome) {
    Command ended = requireNonNull(command);
    command = null;
    if (ended instanceof Answer answer) {
      write(answer.status(), answer.text());
    } else if (ended instanceof ItemCommand read) {
      endRead(read.key(), outcome);
    } else {
      endWrite(outcome);
    }
  }

  /** Takes the text protocol's reply to a flush, or its statistics. */
  @Override
  public void endWith(Slice reply) {
    command = null;
    if (reply.startsWith(SERVER_ERROR)) {
      write(Status.TEMPORARY_FAILURE, reply.slice(SERVER_ERROR.length(), reply.length() - 2));
    } else if (Replies.isError(reply)) {
      write(Status.NOT_FOUND, Status.NOT_FOUND.words);
    } else {
      StatLines.read(reply).asMap().forEach(this::writeStat);
      succeed();
    }
  }

  @Override
  public void refuse(String reason) {
    command = null;
    write(Status.TEMPORARY_FAILURE, Slice.of(reason));
  }

  private void endRead(Slice key, Outcome outcome) {
    if (outcome == Outcome.NOT_FOUND || outcome == Outcome.TYPE_MISMATCH) {
      if (!keepsQuiet()) {
        tag.writeMiss(out, key);
      }
    } else if (outcome != Outcome.OK) {
      fail(outcome);
    }
  }

  private void endWrite(Outcome outcome) {
    switch (outcome) {
      case OK, CREATED, STORED, DELETED -> succeed();
      default -> fail(outcome);
    }
  }

  private void succeed() {
    if (keepsQuiet()) {
      return;
    }
    Opcode.Kind kind = tag.opcode().kind;
    if (kind == Opcode.Kind.INCREMENT || kind == Opcode.Kind.DECREMENT) {
      tag.writeHeader(out, Status.OK, 0, 0, Long.BYTES, cas).bigEndian(count);
    } else {
      tag.writeHeader(out, Status.OK, 0, 0, 0, cas);
    }
  }

  private boolean keepsQuiet() {
    boolean quiet = tag.opcode().isQuiet;
    if (quiet && context.isLink().getAsBoolean()) {
      LinkGreeting.writeSilence(out);
    }
    return quiet;
  }

  private void fail(Outcome outcome) {
    Status status = statusOf(outcome);
    write(status, status == Status.INVALID ? Slice.of(faultOf(outcome)) : status.words);
  }

  private Status statusOf(Outcome outcome) {
    return switch (outcome) {
      case NOT_FOUND -> Status.NOT_FOUND;
      case EXISTS -> Status.EXISTS;
      case NOT_STORED ->
          switch (tag.opcode().kind) {
            case ADD -> Status.EXISTS;
            case REPLACE -> Status.NOT_FOUND;
            default -> Status.NOT_STORED;
          };
      case NOT_NUMERIC -> Status.NOT_NUMERIC;
      case TOO_LARGE -> Status.TOO_LARGE;
      case OUT_OF_MEMORY, REPLY_REFUSED -> Status.OUT_OF_MEMORY;
      default -> Status.INVALID;
    };
  }

  private static String faultOf(Outcome outcome) {
    return switch (outcome) {
      case TYPE_MISMATCH -> "The key holds a collection";
      case INVALID_PREFIX -> "Invalid prefix name";
      default -> "A sticky item stays sticky";
    };
  }

  private void writeStat(String name, String value) {
    tag.writeHeader(out, Status.OK, 0, name.length(), value.length(), 0).put(name).put(value);
  }

  private void write(Status status, Slice text) {
    if (Status.isError(status.code)) {
      context.onError().accept(tag.opcode());
    }
    tag.write(out, status, text);
  }
}
