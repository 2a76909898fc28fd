package dev.virga.protocol.command;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What an {@link EditCommand} has decided: an edit and what to report once it is made, or a
 * failure.
 */
public record Step(Edit edit, Consumer<Results> report, @Nullable Outcome failure) {
  static Step failure(Outcome failure) {
    return new Step(Edit.KEEP, results -> {}, failure);
  }

  static Step reporting(Edit edit, Consumer<Results> report) {
    return new Step(edit, report, null);
  }

  static Step number(Edit edit, long number) {
    return reporting(edit, results -> results.accept(number));
  }

  /** Reports whether the condition held, and so whether the edit was made. */
  static Step onlyIf(boolean condition, Edit edit) {
    return condition
        ? reporting(edit, results -> results.applied(true))
        : reporting(Edit.KEEP, results -> results.applied(false));
  }

  /** Reports a copy of some of a value, if there is room for that. */
  static Step bytes(Edit edit, Payload value, Span span, Results room) {
    if (!room.reserveWhole(span.to() - span.from())) {
      return failure(Outcome.REPLY_REFUSED);
    }
    Slice copy = value.toSlice((int) span.from(), (int) span.to());
    return reporting(edit, results -> results.bytes(copy));
  }

  /** Reports the value that the item had, which must be a key-value item if there is one. */
  static Step oldValue(Edit edit, Edit.@Nullable Present item, Results room) {
    if (item == null) {
      return reporting(edit, results -> results.bytes(null));
    }
    return item.type() == ItemType.VALUE
        ? bytes(edit, item.value(), new Span(0, item.value().length()), room)
        : failure(Outcome.TYPE_MISMATCH);
  }
}
