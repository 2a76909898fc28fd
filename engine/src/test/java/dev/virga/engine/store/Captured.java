package dev.virga.engine.store;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.tree.TreeInvariants;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/** Copies whatever a store returns. */
final class Captured implements ValueSink, ElementSink, LongConsumer {
  final List<String> values = new ArrayList<>();
  final List<String> fields = new ArrayList<>();
  final List<Bkey> bkeys = new ArrayList<>();
  long room = Long.MAX_VALUE;
  long number = -1;
  long cas;
  int flags;

  private ItemType type;
  private int announced;

  @Override
  public boolean reserve(long bytes) {
    return bytes <= room;
  }

  @Override
  public void value(Slice key, int flags, long cas, Payload value) {
    this.flags = flags;
    this.cas = cas;
    values.add(value.toSlice().toString());
  }

  @Override
  public void begin(ItemType type, int flags, int count) {
    this.type = type;
    this.flags = flags;
    announced = count;
  }

  @Override
  public void beginAround(int position, int flags, int count, int index) {
    begin(ItemType.BTREE, flags, count);
    number = position;
  }

  @Override
  public void element(Element element) {
    TreeInvariants.require(announced-- > 0, "no more elements than announced");
    values.add(element.value().toSlice().toString());
    if (type == ItemType.MAP) {
      fields.add(element.field().toString());
    } else if (type == ItemType.BTREE) {
      bkeys.add(element.bkey());
    }
  }

  @Override
  public void accept(long value) {
    number = value;
  }
}
