package dev.virga.protocol.resp;

import dev.virga.engine.api.AttributeChange;
import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Attribute;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.text.reply.AttributeText;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Parses GETATTR and SETATTR, and words the attributes. */
final class AttributeWords {
  private static final Set<String> SETTABLE =
      Set.of(
          "EXPIRETIME",
          "EX",
          "PX",
          "EXAT",
          "PXAT",
          "PERSIST",
          "MAXCOUNT",
          "OVERFLOWACTION",
          "READABLE",
          "MAXBKEYRANGE");

  private AttributeWords() {}

  static Command get(RespArguments in) {
    Set<Attribute> names = new LinkedHashSet<>();
    for (int i = 2; i < in.count(); i++) {
      String word = in.quoted(i);
      names.add(
          in.choice(
              i,
              Attribute.values(),
              () ->
                  new RespError(
                      "ERR '" + word + "' is not one of " + Arrays.toString(Attribute.values()))));
    }
    return new ItemCommand.GetAttributes(in.key(), List.copyOf(names));
  }

  static Command set(RespArguments in) {
    TreeOptions given = new TreeOptions(in, 2).read(SETTABLE);
    return new ItemCommand.SetAttributes(
        in.key(),
        new AttributeChange(
            given.expiry,
            given.maxCount,
            given.overflowAction,
            given.readable,
            given.maxBkeyRange));
  }

  static void write(RespWriter out, Attributes item, List<Attribute> names) {
    out.map(names.size());
    for (Attribute name : names) {
      out.text(AttributeText.spelling(name));
      Object value = AttributeText.valueOf(name, item);
      if (value instanceof Number number) {
        out.integer(number.longValue());
      } else {
        out.bulk(value == null ? null : Slice.of(value.toString()));
      }
    }
  }
}
