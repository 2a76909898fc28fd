package dev.virga.protocol.meta;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.codec.Fallback;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;

/**
 * What the reply to a meta command takes from its line.
 *
 * @param key as the client spelled it
 * @param text the flags, whose order the reply follows
 */
public record MetaLine(Slice key, Slice text, MetaFlags flags) {
  static final Slice MISS = Slice.of("EN");

  public Fallback fallback(boolean isMiss) {
    boolean echoes = isMiss && !flags.has('q') && (flags.has('k') || flags.has('O'));
    return new Kept(
        echoes
            ? new MetaLine(key.copy(), text.copy(), flags)
            : new MetaLine(Slice.EMPTY, Slice.EMPTY, flags),
        isMiss);
  }

  /** A reply with the flags that need no item. */
  void writeEcho(Slice code, Output out) {
    out.put(code);
    for (int at = 0; at < text.length(); at++) {
      if (text.at(at) != ' ') {
        int end = MetaFlags.endOf(text, at);
        echo(at, end, out);
        at = end;
      }
    }
    out.endLine();
  }

  /** Writes the flag between these indexes of the text, if it is one that is sent back. */
  void echo(int start, int end, Output out) {
    if (text.at(start) == 'O') {
      out.space().put(text.slice(start, end));
    } else if (text.at(start) == 'k') {
      out.space().put('k').put(key);
      if (flags.has('b')) {
        out.space().put('b');
      }
    }
  }

  private record Kept(MetaLine line, boolean isMiss) implements Fallback {
    @Override
    public boolean isError(Slice reply) {
      return Replies.isError(reply);
    }

    @Override
    public void write(Output out, String reason) {
      if (!isMiss) {
        out.line("SERVER_ERROR " + reason);
      } else if (!line.flags.has('q')) {
        line.writeEcho(MISS, out);
      }
    }
  }
}
