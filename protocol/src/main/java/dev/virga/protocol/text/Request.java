package dev.virga.protocol.text;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Output;
import dev.virga.protocol.Right;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.Names;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A command, and the bytes that a router needs to pass it on.
 *
 * @param line from the verb on, without the word that set the mode and without the line end
 * @param block the data block with its line end; empty if there is none
 */
public record Request(Verb verb, ReplyMode mode, Command command, Slice line, Slice block) {
  private static final Slice PIPE = Slice.of(" pipe");
  private static final Slice GETRIM = Slice.of(" getrim");

  /** The same verb and mode, with nothing that points into the input. */
  public Head head() {
    return new Head(verb, mode, command instanceof Rejection rejection && rejection.ofLine());
  }

  /** Whether it asks for statistics or a scan, which are sent at once even within a pipe. */
  public boolean listsData() {
    return verb == Verb.STATS || verb == Verb.SCAN || verb == Verb.LARGEST;
  }

  /** Any one of these will do. Empty if a login is enough, and null if not even that is needed. */
  public @Nullable Set<Right> rightsNeeded() {
    return TextRights.of(this);
  }

  /** All that a {@link PipeState} needs to know about a request. */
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
