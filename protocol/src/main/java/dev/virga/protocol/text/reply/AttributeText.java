package dev.virga.protocol.text.reply;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Attributes;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.io.Output;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The reply to {@code getattr}. */
public final class AttributeText {
  private AttributeText() {}

  public static void write(Output out, Attributes item, List<Attribute> names) {
    for (Attribute name : names) {
      out.line(
          "ATTR "
              + spelling(name)
              + "="
              + Objects.toString(valueOf(name, item), name == Attribute.MAXBKEYRANGE ? "0" : "-1"));
    }
    out.put(Replies.END);
  }

  /** Null for a bkey that is not there. */
  public static @Nullable Object valueOf(Attribute name, Attributes item) {
    return switch (name) {
      case TYPE -> Replies.typeName(item.type());
      case FLAGS -> Integer.toUnsignedLong(item.flags());
      case EXPIRETIME -> Replies.secondsLeft(item.expiry());
      case COUNT -> requireNonNull(item.collection()).count();
      case MAXCOUNT -> requireNonNull(item.collection()).maxCount();
      case OVERFLOWACTION -> spelling(requireNonNull(item.collection()).overflowAction());
      case READABLE -> requireNonNull(item.collection()).readable() ? "on" : "off";
      case MAXBKEYRANGE -> requireNonNull(item.btree()).maxBkeyRange();
      case MINBKEY -> requireNonNull(item.btree()).minBkey();
      case MAXBKEY -> requireNonNull(item.btree()).maxBkey();
      case TRIMMED -> requireNonNull(item.btree()).trimmed() ? 1 : 0;
    };
  }

  /** Of an attribute, or of an overflow action. */
  public static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
