package dev.virga.protocol.text.request;

import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Values;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.MetaCommand;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.meta.MetaFlags;
import dev.virga.protocol.meta.MetaLine;
import dev.virga.protocol.text.reply.Replies;
import java.util.Base64;
import java.util.Objects;

/** Parses memcached's meta commands, and refuses them in its words. */
final class MetaSyntax {
  private static final int MAX_WORDS = 19;
  private static final byte[] BASE64 = Words.keyword("b");
  private static final Rejection NO_OP = new Rejection(Replies.line("MN"), false, null);

  /** For the commands that tell no more than that of a faulty flag. */
  private static final String ANY_FAULT = "invalid or duplicate flag";

  private MetaSyntax() {}

  static Command get(Arguments in) {
    Slice key = readLine(in, spelledKey(in, "options flags are too long"), true);
    MetaFlags flags = in.meta().flags();
    MetaValues.Detail detail =
        flags.has('l')
            ? MetaValues.Detail.IDLE_TIME
            : flags.has('t') || flags.has('h') ? MetaValues.Detail.STATE : MetaValues.Detail.VALUE;
    return new MetaCommand.Get(
        key,
        new MetaValues.Read(
            detail,
            !flags.has('u'),
            flags.touch(),
            flags.vivify(),
            flags.recache(),
            flags.touchesFirst()));
  }

  static Command set(Arguments in) {
    Slice spelled = spelledKey(in, "options flags too long");
    int length = in.length();
    Slice key;
    Values.Mode mode;
    try {
      key = readLine(in, spelled, true);
      mode = storeMode(in.meta().flags());
    } catch (Refusal refusal) {
      throw refusal.skipping(length);
    }
    MetaFlags flags = in.meta().flags();
    MetaValues.Write how =
        new MetaValues.Write(
            mode,
            flags.clientFlags(),
            Objects.requireNonNullElse(flags.touch(), Expiry.NEVER),
            flags.cas().orElse(0),
            flags.has('I'));
    return new MetaCommand.Put(key, how, in.value(key, length, flags.modeOr('S') == 'S'));
  }

  static Command delete(Arguments in) {
    Slice key = readLine(in, spelledKey(in, "options flags too long"), false);
    MetaFlags flags = in.meta().flags();
    return flags.has('I')
        ? new MetaCommand.Invalidate(key, flags.cas(), flags.touch())
        : new MetaCommand.Delete(key, flags.cas());
  }

  static Command arithmetic(Arguments in) {
    Slice key = readLine(in, spelledKey(in, "options flags too long"), false);
    MetaFlags flags = in.meta().flags();
    boolean increment =
        switch (flags.modeOr('I')) {
          case 'I', '+' -> true;
          case 'D', '-' -> false;
          default -> throw refusal("invalid mode for ma M token");
        };
    Expiry vivify = flags.vivify();
    return new MetaCommand.Adjust(
        key,
        new MetaValues.Count(
            new Delta(increment, flags.delta()),
            flags.cas().orElse(0),
            vivify == null ? null : new Values.Initial(0, vivify, flags.initial()),
            flags.touch()));
  }

  static Command debug(Arguments in) {
    Slice spelled = spelledKey(in, "options flags too long");
    boolean isEncoded = in.take(BASE64);
    in.setMeta(new MetaLine(spelled, Slice.EMPTY, new MetaFlags(Slice.EMPTY)));
    return new MetaCommand.Describe(
        isEncoded ? decoded(spelled, "bad command line format") : spelled);
  }

  static Command noOp(Arguments in) {
    return NO_OP;
  }

  private static Slice spelledKey(Arguments in, String tooManyWords) {
    Slice key = in.word();
    Words.require(key.length() <= Literals.MAX_MEMCACHED_KEY_BYTES);
    if (in.mayHaveMore() && new Names(in.line(), ' ').toList().size() > MAX_WORDS) {
      throw refusal(tooManyWords);
    }
    return key;
  }

  /** Takes the flags, and returns the key that was meant. */
  private static Slice readLine(Arguments in, Slice spelled, boolean namesFaults) {
    Slice text = in.rest();
    MetaFlags flags;
    try {
      flags = new MetaFlags(text);
    } catch (MetaFlags.Fault fault) {
      boolean named = namesFaults || fault.equals(MetaFlags.Fault.LONG_OPAQUE);
      throw refusal(named ? Objects.requireNonNull(fault.getMessage()) : ANY_FAULT);
    }
    in.setMeta(new MetaLine(spelled, text, flags));
    in.noteLifetime(flags.touch());
    in.noteLifetime(flags.vivify());
    return flags.has('b')
        ? decoded(spelled, namesFaults ? "error decoding key" : ANY_FAULT)
        : spelled;
  }

  private static Slice decoded(Slice base64, String fault) {
    if (base64.length() % 4 != 0) {
      throw refusal(fault);
    }
    try {
      return Slice.of(Base64.getDecoder().decode(base64.toArray()));
    } catch (IllegalArgumentException notBase64) {
      throw refusal(fault);
    }
  }

  private static Values.Mode storeMode(MetaFlags flags) {
    boolean compares = flags.has('C');
    return switch (flags.modeOr('S')) {
      case 'S' -> compares ? Values.Mode.CAS : Values.Mode.SET;
      case 'R' -> compares ? Values.Mode.CAS : Values.Mode.REPLACE;
      case 'E' -> Values.Mode.ADD;
      case 'A' -> Values.Mode.APPEND;
      case 'P' -> Values.Mode.PREPEND;
      default -> throw refusal("invalid mode for ms M token");
    };
  }

  private static Refusal refusal(String fault) {
    return Refusal.ofLine("CLIENT_ERROR " + fault);
  }
}
