package dev.virga.protocol.text;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.AttributeChange;
import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Output;
import dev.virga.protocol.Spellings;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** Parses {@code getattr} and {@code setattr}, and words the attributes. */
@SuppressWarnings("StaticAssignmentOfThrowable") // A refusal has no stack trace.
final class AttributeSyntax {
  private static final Refusal NOT_FOUND = Refusal.ofLine("ATTR_ERROR not found");
  private static final Refusal BAD_VALUE = Refusal.ofLine("ATTR_ERROR bad value");

  static final Spellings<OverflowAction> ACTIONS = spellingsOf(OverflowAction.values());
  private static final Spellings<Attribute> NAMES = spellingsOf(Attribute.values());

  private AttributeSyntax() {}

  static Command get(Arguments in) {
    Slice key = in.key();
    List<Attribute> names = new ArrayList<>();
    while (in.count() > 0) {
      names.add(meaning(NAMES, in.word(), NOT_FOUND));
    }
    return new ItemCommand.GetAttributes(key, names);
  }

  static Command set(Arguments in) {
    Slice key = in.key();
    Expiry expiry = null;
    Integer maxCount = null;
    OverflowAction action = null;
    boolean readable = false;
    Bkey range = null;
    while (in.count() > 0) {
      Slice pair = in.word();
      int equals = pair.indexOf('=', 0);
      Words.require(equals >= 0);
      Slice value = pair.slice(equals + 1, pair.length());
      switch (meaning(NAMES, pair.slice(0, equals), NOT_FOUND)) {
        case EXPIRETIME -> expiry = Literals.expiry(value, BAD_VALUE);
        case MAXCOUNT -> maxCount = Literals.i32(value, BAD_VALUE);
        case OVERFLOWACTION -> action = meaning(ACTIONS, value, BAD_VALUE);
        case MAXBKEYRANGE -> range = Literals.bkey(value, BAD_VALUE);
        case READABLE -> {
          readable = value.toString().equals("on");
          if (!readable) {
            throw BAD_VALUE;
          }
        }
        default -> throw NOT_FOUND;
      }
    }
    return new ItemCommand.SetAttributes(
        key, new AttributeChange(expiry, maxCount, action, readable, range));
  }

  static void write(Output out, Attributes item, List<Attribute> names) {
    for (Attribute name : names) {
      out.line("ATTR " + spelling(name) + "=" + valueOf(name, item));
    }
    out.put(Replies.END);
  }

  private static Object valueOf(Attribute name, Attributes item) {
    return switch (name) {
      case TYPE -> Replies.typeName(item.type());
      case FLAGS -> Integer.toUnsignedLong(item.flags());
      case EXPIRETIME -> Replies.secondsLeft(item.expiry());
      case COUNT -> requireNonNull(item.collection()).count();
      case MAXCOUNT -> requireNonNull(item.collection()).maxCount();
      case OVERFLOWACTION -> spelling(requireNonNull(item.collection()).overflowAction());
      case READABLE -> requireNonNull(item.collection()).readable() ? "on" : "off";
      case MAXBKEYRANGE -> Objects.toString(requireNonNull(item.btree()).maxBkeyRange(), "0");
      case MINBKEY -> Objects.toString(requireNonNull(item.btree()).minBkey(), "-1");
      case MAXBKEY -> Objects.toString(requireNonNull(item.btree()).maxBkey(), "-1");
      case TRIMMED -> requireNonNull(item.btree()).trimmed() ? 1 : 0;
    };
  }

  private static <T> T meaning(Spellings<T> spellings, Slice word, Refusal otherwise) {
    T meaning = spellings.get(word.array(), word.offset(), word.offset() + word.length());
    if (meaning == null) {
      throw otherwise;
    }
    return meaning;
  }

  private static <T extends Enum<T>> Spellings<T> spellingsOf(T[] constants) {
    Spellings<T> spellings = new Spellings<>();
    for (T constant : constants) {
      spellings.put(spelling(constant), constant);
    }
    return spellings;
  }

  private static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
