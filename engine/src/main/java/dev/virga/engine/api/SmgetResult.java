package dev.virga.engine.api;

import java.util.List;

/**
 * The answer to a sort-merge. Its keys are slices of the request's.
 *
 * @param outcome {@code OK}; {@code TRIMMED} (legacy only); or the failure that is the whole answer
 * @param missed in request order
 * @param trimmed in scan order of the edges; empty in legacy mode
 * @param duplicated whether two of the elements share a bkey
 */
public record SmgetResult(
    Outcome outcome,
    List<Hit> elements,
    List<Missed> missed,
    List<Trimmed> trimmed,
    boolean duplicated) {

  /** An element, with the key and flags of its tree. */
  public record Hit(Slice key, int flags, Bkey bkey, Slice eflag, Slice value) {}

  /** A tree that took no part: {@code NOT_FOUND}, {@code UNREADABLE} or {@code OUT_OF_RANGE}. */
  public record Missed(Slice key, Outcome cause) {}

  /** A tree that has lost elements beyond its edge, within the range. */
  public record Trimmed(Slice key, Bkey edge) {}

  public static SmgetResult failure(Outcome outcome) {
    return new SmgetResult(outcome, List.of(), List.of(), List.of(), false);
  }

  public boolean isFailure() {
    return outcome != Outcome.OK && outcome != Outcome.TRIMMED;
  }
}
