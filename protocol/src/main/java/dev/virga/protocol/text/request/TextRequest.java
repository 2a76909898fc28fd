package dev.virga.protocol.text.request;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.MetaCommand;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.meta.MetaLine;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A command, and the bytes that a router needs to pass it on.
 *
 * @param line from the verb on, without the word that set the mode and without the line end
 * @param block the data block with its line end; empty if there is none
 * @param meta null unless the command is a {@link MetaCommand}
 */
public record TextRequest(
    Verb verb, ReplyMode mode, Command command, Slice line, Payload block, @Nullable MetaLine meta)
    implements Request {
  private static final Slice PIPE = Slice.of(" pipe");
  private static final Slice GETRIM = Slice.of(" getrim");

  /** The same verb and mode, with nothing that points into the input. */
  public Head head() {
    return new Head(verb, mode, command instanceof Rejection rejection && rejection.ofLine());
  }

  @Override
  public Action action() {
    if (meta != null) {
      return ((MetaCommand) command).action();
    }
    return verb == Verb.STATS ? actionOfStats() : verb.action;
  }

  /** ARCUS leaves all of {@code stats} open. Here figures need a login, and names need a right. */
  private Action actionOfStats() {
    if (!(command instanceof TextCommand.Admin stats) || stats.arguments().isEmpty()) {
      return verb.action;
    }
    return switch (stats.arguments().get(0)) {
      case "reset", "detail", "dump" -> Action.ADMIN;
      case "hotkeys", "cachedump", "prefixes" -> Action.SCAN;
      case "prefixlist" -> stats.arguments().size() > 2 ? Action.MEASURE_PREFIX : Action.SCAN;
      default -> verb.action;
    };
  }

  @Override
  public Slice summary() {
    return mode == ReplyMode.NORMAL || line.isEmpty()
        ? line
        : Slice.of(line + " " + mode.name().toLowerCase(Locale.ROOT));
  }

  /** All that a pipe needs to know about a request. */
  public record Head(Verb verb, ReplyMode mode, boolean malformed) {}

  /** Writes the request so that it is answered, whether or not the client asked for that. */
  public void forwardTo(Output out) {
    out.put(line);
    if (mode == ReplyMode.GETRIM) {
      out.put(GETRIM);
    } else if (mode == ReplyMode.NOREPLY
        && command instanceof ItemCommand.Create
        && lacksMaxCount()) {
      out.space().put('0');
    }
    out.endLine().put(block);
  }

  /** Writes a line and block as a member of a pipe, or as its last command. */
  public static void forwardInPipe(Output out, Slice line, Slice block, boolean last) {
    out.put(line).put(last ? Slice.EMPTY : PIPE).endLine().put(block);
  }

  /** {@code noreply} counts towards the words that a create needs. */
  private boolean lacksMaxCount() {
    return new Names(line, ' ').toList().size() < verb.minWords;
  }
}
