package dev.virga.protocol.text.request;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The commands that only the text protocol has. The server words their replies itself. */
public interface TextCommand extends Command {
  @Override
  default boolean mayTakeLong() {
    return true;
  }

  @Override
  default boolean touchesItems() {
    return false;
  }

  /** An administration command, whose arguments only the server that runs it can judge. */
  record Admin(Verb verb, List<String> arguments) implements TextCommand {}

  /** Asks for items of the hand-over that was offered under the name {@code offer}. */
  record Pull(String offer, Slice request) implements TextCommand {}

  /** Brings a backup the next piece of its connection's stream of changes. */
  record Copy(Slice piece) implements TextCommand {}

  /** Describes the key-value items: all, or those on the page at a cursor. */
  record DumpKeys(OptionalLong page) implements TextCommand {}

  /** A step of a login, which the codec answers. */
  record Sasl(@Nullable String mechanism, @Nullable Slice data) implements Command.Local {}
}
