package dev.virga.protocol.text.request;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Glob;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.meta.ItemDescription;
import dev.virga.protocol.text.reply.Replies;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Parses flushes, scans and the other administration commands. */
public final class AdminSyntax {
  private static final int MAX_PREFIX_BYTES = 250;
  private static final int MAX_MECHANISM_BYTES = 32;
  private static final int MAX_CURSOR_BYTES = 31;
  private static final int DEFAULT_SCAN_COUNT = 20;

  private static final int LAST_SLAB_CLASS = 63;
  private static final int MAX_PATTERN_BYTES = 64;
  private static final int MAX_PATTERN_STARS = 4;

  private AdminSyntax() {}

  /** The prefix that an argument names, or null if the name is too long. */
  public static @Nullable Slice prefix(String argument) {
    if (argument.equals(Replies.NO_PREFIX)) {
      return Prefixes.NONE;
    }
    return argument.length() > MAX_PREFIX_BYTES ? null : Slice.of(argument);
  }

  static TextCommand.Admin words(Arguments in) {
    return new TextCommand.Admin(
        in.verb, new Names(in.rest(), ' ').toList().stream().map(Slice::toString).toList());
  }

  static Command scrub(Arguments in) {
    TextCommand.Admin scrub = words(in);
    if (!List.of("stale").containsAll(scrub.arguments())) {
      throw Refusal.UNKNOWN;
    }
    return scrub;
  }

  static Command sasl(Arguments in) {
    String step = in.word().toString();
    if (step.equals("mech") && in.count() == 0) {
      return new TextCommand.Sasl(null, null);
    }
    String mechanism = in.count() == 2 ? in.word().toString() : null;
    Words.require(
        step.equals("auth") && (mechanism == null || mechanism.length() <= MAX_MECHANISM_BYTES));
    return new TextCommand.Sasl(mechanism, in.element(in.length()));
  }

  static Command pull(Arguments in) {
    return new TextCommand.Pull(in.word().toString(), in.blob(in.length()));
  }

  static Command copy(Arguments in) {
    return new TextCommand.Copy(in.blob(in.length()));
  }

  /** All items are in one class, which ARCUS's statistics call 0 and memcached's tools 1. */
  static Command dumpKeys(Arguments in) {
    if (!in.word().toString().equals("metadump")) {
      throw Refusal.UNKNOWN;
    }
    Slice classes = in.word();
    boolean includesItems = classes.toString().matches("all|hash");
    for (Slice number : includesItems ? List.<Slice>of() : new Names(classes, ',').toList()) {
      Refusal badClass = Refusal.ofLine("BADCLASS invalid class id");
      includesItems |=
          Literals.between(number, 0, LAST_SLAB_CLASS, badClass) <= ItemDescription.SLAB_CLASS;
    }
    return includesItems
        ? new TextCommand.DumpKeys(OptionalLong.empty())
        : new Rejection(Replies.END, false, null);
  }

  static Command dumpPage(Arguments in) {
    return new TextCommand.DumpKeys(OptionalLong.of(in.u32()));
  }

  static Command verbosity(Arguments in) {
    return new TextCommand.Admin(in.verb, List.of(Long.toString(in.u32())));
  }

  static Command flushAll(Arguments in) {
    return new ServerCommand.Flush(null, delay(in), false);
  }

  static Command flushPrefix(Arguments in) {
    Slice prefix = prefix(in.word().toString());
    Expiry when = delay(in);
    if (prefix == null) {
      throw Refusal.ofLine(Replies.PREFIX_TOO_LONG);
    }
    return new ServerCommand.Flush(prefix, when, in.verb == Verb.CLUSTER_FLUSH_PREFIX);
  }

  static Command scan(Arguments in) {
    List<String> words = words(in).arguments();
    boolean prefixes = words.get(0).equals("prefix");
    Words.require(prefixes || words.get(0).equals("key"));
    if (words.get(1).length() > MAX_CURSOR_BYTES) {
      throw Refusal.ofLine("CLIENT_ERROR bad cursor value");
    }
    int count = DEFAULT_SCAN_COUNT;
    Glob pattern = null;
    Set<ItemType> types = ServerCommand.Scan.ANY_TYPE;
    for (int i = 2; i < words.size(); i += 2) {
      Words.require(i + 1 < words.size());
      String option = words.get(i);
      Slice value = Slice.of(words.get(i + 1));
      if (option.equals("count")) {
        count =
            (int)
                Literals.between(
                    value,
                    1,
                    ServerCommand.Scan.MAX_COUNT,
                    Refusal.ofLine("CLIENT_ERROR bad count value"));
      } else if (option.equals("match")) {
        pattern = pattern(value);
      } else {
        Words.require(option.equals("type") && !prefixes);
        types = types(value.toString());
      }
    }
    long cursor =
        Literals.between(
            Slice.of(words.get(1)),
            0,
            Literals.MAX_U32,
            Refusal.ofLine("CLIENT_ERROR invalid cursor."));
    return new ServerCommand.Scan(prefixes, cursor, count, pattern, types);
  }

  private static Expiry delay(Arguments in) {
    long delay =
        in.count() == 0 ? 0 : Literals.between(in.word(), 0, Long.MAX_VALUE, Refusal.BAD_FORMAT);
    in.expectEnd();
    return Literals.delayOf(delay);
  }

  private static Glob pattern(Slice pattern) {
    int stars = 0;
    boolean valid = pattern.length() <= MAX_PATTERN_BYTES;
    for (int i = 0; i < pattern.length(); i++) {
      if (pattern.at(i) == '\\') {
        valid &= ++i < pattern.length() && "*?\\".indexOf(pattern.at(i)) >= 0;
      } else if (pattern.at(i) == '*') {
        stars++;
      }
    }
    if (!valid || stars > MAX_PATTERN_STARS) {
      throw Refusal.ofLine("CLIENT_ERROR bad pattern string");
    }
    return new Glob(pattern);
  }

  private static Set<ItemType> types(String letter) {
    for (ItemType type : ItemType.values()) {
      if (letter.equals(Replies.typeLetter(type))) {
        return Set.of(type);
      }
    }
    if (!letter.equals("A")) {
      throw Refusal.ofLine("CLIENT_ERROR bad item type");
    }
    return ServerCommand.Scan.ANY_TYPE;
  }
}
