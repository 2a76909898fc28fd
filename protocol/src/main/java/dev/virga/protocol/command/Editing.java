package dev.virga.protocol.command;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Store;
import org.jspecify.annotations.Nullable;

/** One run of an {@link EditCommand}. The store may ask for the decision more than once. */
final class Editing implements Edit.Editor {
  private final EditCommand command;
  private final Results results;
  private @Nullable Step step;
  private boolean found;

  Editing(EditCommand command, Results results) {
    this.command = command;
    this.results = results;
  }

  Outcome runOn(Store store) {
    Outcome outcome = store.values().edit(command.key(), this);
    if (outcome != Outcome.OK) {
      return outcome;
    }
    Step taken = requireNonNull(step);
    if (taken.failure() != null) {
      return taken.failure();
    }
    taken.report().accept(results);
    return found ? Outcome.OK : Outcome.NOT_FOUND;
  }

  @Override
  public Edit decide(Edit.@Nullable Present item) {
    found = item != null;
    step = command.decide(item, results);
    return step.edit();
  }

  @Override
  public boolean wantsDates() {
    return command.wantsDates();
  }
}
