package dev.virga.protocol.resp;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.Spliced;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A Redis command.
 *
 * @param errorOnSuccess what is answered in place of the result, if the command ends in {@code OK}
 */
public record RespRequest(
    RespArguments arguments, Command command, Wording wording, @Nullable String errorOnSuccess)
    implements Request {
  /**
   * From a parser: a fault that Redis only finds once it has found the right item under the key.
   */
  record LateFault(Command lookUp, RespError fault) implements Command {}

  /** From a parser: a command whose options change how its result is told. */
  record Worded(Command command, Wording wording) implements Command {}

  RespRequest(RespArguments arguments, Command command, @Nullable String errorOnSuccess) {
    this(arguments, command, arguments.verb().wording, errorOnSuccess);
  }

  /** Parses a copy of the words. */
  static RespRequest of(List<Slice> words, SizeLimits limits) {
    Slice raw = RespWriter.request(words);
    List<Slice> copies = new ArrayList<>(words.size());
    int at = raw.indexOf('\n', 0) + 1;
    for (Slice word : words) {
      at = raw.indexOf('\n', at) + 1;
      copies.add(raw.slice(at, at + word.length()));
      at += word.length() + 2;
    }
    return parse(copies, raw, limits);
  }

  static RespRequest parse(List<Slice> words, Slice raw, SizeLimits limits) {
    return parse(words, raw, null, limits);
  }

  static RespRequest parse(
      List<Slice> words, Slice raw, @Nullable Spliced spliced, SizeLimits limits) {
    RespVerb verb = RespVerb.named(words.get(0));
    RespArguments in = new RespArguments(verb, words, raw, spliced, limits);
    if (verb == RespVerb.UNKNOWN) {
      return refused(in, in.unknownCommand() + Alternatives.to(in.keyword(0)));
    }
    if (!verb.takes(words.size())) {
      return refused(in, RespError.wrongArity(verb.spelling()).reply());
    }
    try {
      Command command = verb.parser.apply(in);
      if (command instanceof Worded worded) {
        return new RespRequest(in, worded.command(), worded.wording(), null);
      }
      return command instanceof LateFault late
          ? new RespRequest(in, late.lookUp(), late.fault().reply())
          : new RespRequest(in, command, null);
    } catch (RespError e) {
      return new RespRequest(in, new Answer.Complaint(e.reply(), false, verb.kind.writes()), null);
    }
  }

  static RespRequest refused(RespArguments in, String message) {
    return new RespRequest(in, new Answer.Complaint(message, true, false), null);
  }

  @Override
  public RespVerb verb() {
    return arguments.verb();
  }

  /** Redis complains of an unknown name or a wrong number of words before it asks for a login. */
  @Override
  public Action action() {
    return isRefused() ? Action.OPEN : verb().action;
  }

  @Override
  public Slice summary() {
    if (isRefused() || command.equals(Answer.QUEUED)) {
      return Slice.EMPTY;
    }
    boolean showsAll = !verb().hasSecrets();
    List<Slice> rest =
        showsAll
            ? arguments.from(1)
            : command instanceof ServerCommand.Transaction ? List.of() : command.keys();
    Output line = new Output().put(verb().capitals());
    rest.forEach(word -> line.space().put(word));
    return line.written();
  }

  /** Those of a transaction. */
  @SuppressWarnings("unchecked") // A transaction's steps are in its own protocol.
  public List<RespRequest> steps() {
    return (List<RespRequest>) ((ServerCommand.Transaction) command).steps();
  }

  boolean isRefused() {
    return command instanceof Answer.Complaint complaint && complaint.atOnce();
  }

  RespRequest with(Command another) {
    return new RespRequest(arguments, another, null);
  }

  /** What it means within a transaction, where the connection's state cannot change. */
  RespRequest asStep() {
    if (verb() == RespVerb.UNWATCH) {
      return with(Answer.OK);
    }
    return verb().canBeQueued() ? this : refused(arguments, arguments.unknownCommand());
  }
}
