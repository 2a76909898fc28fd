package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;

/** How replies spell elements and their parts. */
public final class ElementText {
  private ElementText() {}

  public static void write(Output out, ItemType type, Element element) {
    if (type == ItemType.BTREE) {
      writeBkeyAndEflag(out, element.bkey(), element.eflag());
    } else if (type == ItemType.MAP) {
      out.put(element.field()).space();
    }
    Payload value = element.value();
    out.unsigned(value.length()).space().put(value).endLine();
  }

  public static void writeBkeyAndEflag(Output out, Bkey bkey, Slice eflag) {
    writeBkey(out, bkey).space();
    if (!eflag.isEmpty()) {
      out.hex(eflag).space();
    }
  }

  public static Output writeBkey(Output out, Bkey bkey) {
    return bkey.isHex() ? out.hex(bkey.hex()) : out.unsigned(bkey.head());
  }

  public static void writeMgetFailure(Output out, Slice key, Outcome outcome) {
    out.put(Replies.VALUE).put(key).space().put(Replies.of(outcome));
  }
}
