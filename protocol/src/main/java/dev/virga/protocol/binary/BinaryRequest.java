package dev.virga.protocol.binary;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.Fallback;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.MetaCommand;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.io.BinaryHeader;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.request.TextRequest;
import org.jspecify.annotations.Nullable;

/** A command, and what it takes to answer it or to pass it on. */
public final class BinaryRequest implements Request {
  final Tag tag;
  private final Command command;
  private final Payload message;
  private final @Nullable TextRequest asText;

  BinaryRequest(Tag tag, Command command, Payload message) {
    this(tag, command, message, null);
  }

  /** One that does what a text request does. */
  BinaryRequest(Tag tag, TextRequest asText) {
    this(tag, asText.command(), Slice.EMPTY, asText);
  }

  private BinaryRequest(Tag tag, Command command, Payload message, @Nullable TextRequest asText) {
    this.tag = tag;
    this.command = command;
    this.message = message;
    this.asText = asText;
  }

  @Override
  public Opcode verb() {
    return tag.opcode();
  }

  @Override
  public Command command() {
    return command;
  }

  @Override
  public Action action() {
    if (command instanceof MetaCommand meta) {
      return meta.action();
    }
    return asText == null ? verb().kind.action : asText.action();
  }

  @Override
  public Slice summary() {
    if (command instanceof KeyCommand keyed) {
      return Slice.of(verb().metricLabel() + " " + keyed.key());
    }
    return asText == null ? Slice.EMPTY : asText.summary();
  }

  /** Of a command on one key: all of its bytes. */
  public Payload message() {
    return message;
  }

  /** Null unless it concerns the whole server. */
  public @Nullable TextRequest asText() {
    return asText;
  }

  /** The same for its reply, with nothing that points into the input. */
  public BinaryRequest detached() {
    Command kept =
        command instanceof Answer answer
            ? new Answer(answer.status(), answer.text(), null)
            : new Answer(Status.OK);
    return new BinaryRequest(tag, kept, Slice.EMPTY);
  }

  /** Of a command on this key. */
  public Fallback fallback(Slice key) {
    Opcode opcode = verb();
    return new Kept(tag, opcode.givesKey && !opcode.isQuiet ? key.copy() : Slice.EMPTY);
  }

  private record Kept(Tag tag, Slice key) implements Fallback {
    @Override
    public boolean isMiss() {
      Opcode.Kind kind = tag.opcode().kind;
      return kind == Opcode.Kind.GET || kind == Opcode.Kind.GAT;
    }

    @Override
    public boolean isError(Slice reply) {
      return Status.isError(new BinaryHeader(reply.array(), reply.offset()).status());
    }

    @Override
    public void write(Output out, String reason) {
      if (!isMiss()) {
        tag.write(out, Status.TEMPORARY_FAILURE, Slice.of(reason));
      } else if (!tag.opcode().isQuiet) {
        tag.writeMiss(out, key);
      }
    }
  }
}
