package dev.virga.protocol.resp;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.EditCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Parses SET and its relatives. */
final class StoreSyntax {
  private static final Set<String> TIMED = Set.of("EX", "PX", "EXAT", "PXAT");

  /** The options of SET and GETEX. One may be repeated, but not mixed with its opposite. */
  private static final class Options {
    String condition = "";
    String lifetimeWord = "";
    Slice compared = Slice.EMPTY;
    int lifetimeIndex;
    boolean returnsOld;

    Options(RespArguments in, int first, boolean forSet) {
      for (int i = first; i < in.count(); i++) {
        String word = in.keyword(i);
        boolean takesTime = TIMED.contains(word) && i + 1 < in.count();
        if (forSet && (word.equals("NX") || word.equals("XX"))) {
          condition = agreeing(condition, word);
        } else if (forSet && (word.equals("IFEQ") || word.equals("IFNE")) && i + 1 < in.count()) {
          condition = agreeing(condition, word);
          compared = in.get(++i);
        } else if (forSet && word.equals("GET")) {
          returnsOld = true;
        } else if (takesTime || word.equals(forSet ? "KEEPTTL" : "PERSIST")) {
          lifetimeWord = agreeing(lifetimeWord, word);
          lifetimeIndex = takesTime ? ++i : 0;
        } else {
          throw RespError.syntax();
        }
      }
    }

    Expiry expiry(RespArguments in) {
      return lifetimeIndex == 0
          ? Expiry.NEVER
          : Lifetime.valueOf(lifetimeWord).positive(in, lifetimeIndex);
    }

    EditCommand.Precondition precondition() {
      return switch (condition) {
        case "NX" -> EditCommand.Presence.ABSENT;
        case "XX" -> EditCommand.Presence.PRESENT;
        case "IFEQ", "IFNE" -> new EditCommand.Match(compared, condition.equals("IFEQ"));
        default -> EditCommand.Presence.ANY;
      };
    }

    private static String agreeing(String earlier, String word) {
      if (!earlier.isEmpty() && !earlier.equals(word)) {
        throw RespError.syntax();
      }
      return word;
    }
  }

  private StoreSyntax() {}

  static Command set(RespArguments in) {
    Options options = new Options(in, 3, true);
    Expiry expiry = options.lifetimeWord.equals("KEEPTTL") ? null : options.expiry(in);
    return new EditCommand.Replace(
        in.key(), in.value(), expiry, options.precondition(), options.returnsOld);
  }

  static Command setIfAbsent(RespArguments in) {
    return new EditCommand.Replace(
        in.key(), in.value(), Expiry.NEVER, EditCommand.Presence.ABSENT, false);
  }

  static Command setExpiring(RespArguments in, Lifetime lifetime) {
    return new EditCommand.Replace(
        in.key(), in.value(), lifetime.positive(in, 2), EditCommand.Presence.ANY, false);
  }

  static Command getAndSet(RespArguments in) {
    return new EditCommand.Replace(
        in.key(), in.get(2), Expiry.NEVER, EditCommand.Presence.ANY, true);
  }

  static Command getAndExpire(RespArguments in) {
    Options options = new Options(in, 2, false);
    try {
      return new EditCommand.GetAndExpire(
          in.key(), options.lifetimeWord.isEmpty() ? null : options.expiry(in));
    } catch (RespError fault) {
      return new RespRequest.LateFault(new EditCommand.GetAndExpire(in.key(), null), fault);
    }
  }

  /** One value that is too large keeps all from being stored. */
  static BatchCommand.PutAll mset(RespArguments in) {
    if (in.count() % 2 == 0) {
      throw RespError.wrongArity(in.verb().spelling());
    }
    List<Slice> keys = new ArrayList<>(in.count() / 2);
    List<Slice> values = new ArrayList<>(in.count() / 2);
    for (int i = 1; i < in.count(); i += 2) {
      Slice key = in.get(i);
      if (key.length() > Store.MAX_KEY_BYTES
          || !in.limits().admitsItem(key.length(), in.get(i + 1).length())) {
        throw new RespError(RespError.tooLarge(in.limits().itemBytes()));
      }
      keys.add(key);
      values.add(in.get(i + 1));
    }
    return new BatchCommand.PutAll(keys, values);
  }
}
