package dev.virga.protocol.text.request;

import dev.virga.engine.api.AttributeChange;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Spellings;
import dev.virga.protocol.text.reply.AttributeText;
import java.util.ArrayList;
import java.util.List;

/** Parses {@code getattr} and {@code setattr}. */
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
        case EXPIRETIME -> expiry = in.expiry(value, BAD_VALUE);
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
      spellings.put(AttributeText.spelling(constant), constant);
    }
    return spellings;
  }
}
