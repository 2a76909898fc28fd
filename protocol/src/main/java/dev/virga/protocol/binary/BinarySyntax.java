package dev.virga.protocol.binary;

import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Values;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.MetaCommand;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.BinaryHeader;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.ReplyMode;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import java.util.List;
import java.util.OptionalLong;

/** Makes commands of whole messages. */
final class BinarySyntax {
  /** In place of a counter's lifetime: it is not to be created. */
  private static final int NO_INITIAL = -1;

  /** A step of a login, which the codec answers. */
  record Sasl(Slice mechanism, Slice data) implements Command.Local {}

  private final Runnable onMisdatedWrite;

  BinarySyntax(Runnable onMisdatedWrite) {
    this.onMisdatedWrite = onMisdatedWrite;
  }

  BinaryRequest parse(Tag tag, BinaryHeader header, Slice key, Payload value, Payload message) {
    return switch (tag.opcode().kind) {
      case STAT -> stats(tag, key);
      case FLUSH -> flush(tag, header.extraBytes() == 0 ? 0 : header.intExtra(0));
      default -> new BinaryRequest(tag, command(tag, header, key, value), message);
    };
  }

  private Command command(Tag tag, BinaryHeader header, Slice key, Payload value) {
    return switch (tag.opcode().kind) {
      case GET -> new ItemCommand.Read(key);
      case GAT, TOUCH -> new ItemCommand.ReadAndTouch(key, lifetime(header.intExtra(0)));
      case SET -> put(Values.Mode.SET, header, key, value);
      case ADD -> put(Values.Mode.ADD, header, key, value);
      case REPLACE -> put(Values.Mode.REPLACE, header, key, value);
      case APPEND -> join(Values.Mode.APPEND, header, key, value);
      case PREPEND -> join(Values.Mode.PREPEND, header, key, value);
      case INCREMENT -> adjust(true, header, key);
      case DECREMENT -> adjust(false, header, key);
      case DELETE ->
          new MetaCommand.Delete(
              key, header.cas() == 0 ? OptionalLong.empty() : OptionalLong.of(header.cas()));
      case QUIT -> new Command.Quit(tag.opcode().isQuiet ? Slice.EMPTY : tag.reply(Status.OK));
      case NOOP -> new Answer(Status.OK);
      case VERSION -> Answer.ok(Replies.PROTOCOL_VERSION);
      case SASL, SASL_LIST -> new Sasl(key, value.toSlice());
      case STAT, FLUSH, UNKNOWN -> throw new IllegalArgumentException(tag.toString());
    };
  }

  /** With a cas value, each of them is a {@code cas}. */
  private Command put(Values.Mode mode, BinaryHeader header, Slice key, Payload value) {
    long cas = header.cas();
    Expiry expiry = lifetime(header.intExtra(Integer.BYTES));
    return new MetaCommand.Put(
        key,
        new MetaValues.Write(
            cas == 0 ? mode : Values.Mode.CAS, header.intExtra(0), expiry, cas, false),
        value);
  }

  private static Command join(Values.Mode mode, BinaryHeader header, Slice key, Payload value) {
    return new MetaCommand.Put(
        key, new MetaValues.Write(mode, 0, Expiry.NEVER, header.cas(), false), value);
  }

  private Command adjust(boolean increment, BinaryHeader header, Slice key) {
    int exptime = header.intExtra(2 * Long.BYTES);
    Values.Initial initial =
        exptime == NO_INITIAL
            ? null
            : new Values.Initial(0, lifetime(exptime), header.longExtra(Long.BYTES));
    return new MetaCommand.Adjust(
        key,
        new MetaValues.Count(
            new Delta(increment, header.longExtra(0)), header.cas(), initial, null));
  }

  /** It is unsigned, so what a client means as -1 is a date in 2106. */
  private Expiry lifetime(int exptime) {
    Expiry expiry = Literals.expiryOf(Integer.toUnsignedLong(exptime));
    if (Literals.isMisdated(expiry)) {
      onMisdatedWrite.run();
    }
    return expiry;
  }

  private static BinaryRequest flush(Tag tag, int exptime) {
    long delay = Integer.toUnsignedLong(exptime);
    Expiry when = Literals.delayOf(delay);
    return like(tag, Verb.FLUSH_ALL, " " + delay, new ServerCommand.Flush(null, when, false));
  }

  private static BinaryRequest stats(Tag tag, Slice group) {
    List<String> words = new Names(group, ' ').toList().stream().map(Slice::toString).toList();
    // A router puts the words on a line, where the last could otherwise end it.
    if (words.stream().anyMatch(word -> word.chars().anyMatch(c -> c < ' '))) {
      return new BinaryRequest(tag, new Answer(Status.NOT_FOUND), Slice.EMPTY);
    }
    return like(tag, Verb.STATS, " " + group, new TextCommand.Admin(Verb.STATS, words));
  }

  private static BinaryRequest like(Tag tag, Verb verb, String arguments, Command command) {
    Slice line = Slice.of((verb.spelling() + arguments).stripTrailing());
    return new BinaryRequest(
        tag, new TextRequest(verb, ReplyMode.NORMAL, command, line, Slice.EMPTY, null));
  }
}
