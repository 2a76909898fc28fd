package dev.virga.admin.connect;

import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.ScanText;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.transport.link.NodeSocket;
import java.io.IOException;
import java.util.function.LongFunction;
import java.util.function.Predicate;

/** A conversation with one node, in which an error reply is an exception. */
public record NodeSession(String node, NodeSocket socket) {
  public Slice ask(String line, ReplyShape shape) throws IOException {
    return checked(socket.ask(line, shape));
  }

  /** A reply of one line, without its end. */
  public String askLine(String line) throws IOException {
    return ask(line, ReplyShape.LINE).toString().strip();
  }

  /** A reply that has no fixed form. */
  public String askText(String line) throws IOException {
    return checked(socket.askFreeForm(line)).toString();
  }

  public StatLines stats(String subcommand) throws IOException {
    return StatLines.read(ask("stats " + subcommand, ReplyShape.LINES));
  }

  /** Runs a command that pages by cursor to its end, or until {@code page} returns false. */
  public void scan(LongFunction<String> command, Predicate<ScanPage<String>> page)
      throws IOException {
    ScanPage<String> latest;
    long cursor = 0;
    do {
      latest = ScanText.read(ask(command.apply(cursor), ReplyShape.SCAN));
      cursor = latest.nextCursor();
    } while (page.test(latest) && cursor != 0);
  }

  private static Slice checked(Slice reply) throws IOException {
    if (Replies.isError(reply)) {
      String error = Printable.of(Slice.of(reply.toString().strip()));
      throw new IOException(
          error.endsWith("unauthorized")
              ? error + " (log in with --user, as one who has the right)"
              : error);
    }
    return reply;
  }
}
