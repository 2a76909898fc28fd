package dev.virga.protocol.text.reply;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Attributes;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.io.Output;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** The reply to {@code getattr}. */
public final class AttributeText {
  private AttributeText() {}

  public static void write(Output out, Attributes item, List<Attribute> names) {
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

  /** Of an attribute, or of an overflow action. */
  public static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
