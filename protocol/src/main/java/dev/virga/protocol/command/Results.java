package dev.virga.protocol.command;

import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.ElementSink;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Takes whatever a {@link KeyCommand} produces besides its outcome: elements, or a number. */
public interface Results extends ElementSink, LongConsumer {
  /** Null unless the client wants to see the element that an insert trims. */
  @Nullable ElementSink forTrimmedElement();

  void attributes(Attributes attributes, List<Attribute> names);
}
