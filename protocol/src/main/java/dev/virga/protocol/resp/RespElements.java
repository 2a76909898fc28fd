package dev.virga.protocol.resp;

import dev.virga.engine.api.Element;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import java.util.Set;

/** Words the elements that a command reads from a collection, or that it found none. */
final class RespElements {
  private static final Slice FLAGS = Slice.of("flags");
  private static final Slice ELEMENTS = Slice.of("elements");
  private static final Slice TRIMMED = Slice.of("trimmed");

  private static final Set<Wording> NULL_IF_ABSENT =
      Set.of(Wording.POPPED, Wording.TREE, Wording.TREE_AND_DROPPED);

  private RespElements() {}

  static void begin(RespWriter out, Wording wording, int flags, int count) {
    switch (wording) {
      case ONE, ONE_FIELD -> {}
      case MEMBERS -> out.set(count);
      case MAP -> out.map(count);
      case PAIRS -> out.array(out.usesResp3() ? count : 2 * count);
      case TREE, TREE_AND_DROPPED ->
          beginTree(out, wording)
              .integer(Integer.toUnsignedLong(flags))
              .bulk(ELEMENTS)
              .array(count);
      case CHANGED_AND_TRIMMED -> beginChange(out, Outcome.STORED);
      default -> out.array(count);
    }
  }

  static void beginAround(RespWriter out, int position, int flags, int count, int index) {
    out.map(4).text("position").integer(position).text("index").integer(index);
    out.bulk(FLAGS).integer(Integer.toUnsignedLong(flags)).bulk(ELEMENTS).array(count);
  }

  static void write(RespWriter out, Wording wording, Element element) {
    switch (wording) {
      case ONE_FIELD, FIELDS -> out.bulk(element.field());
      case MAP -> out.bulk(element.field()).bulk(element.value());
      case PAIRS ->
          (out.usesResp3() ? out.array(2) : out).bulk(element.field()).bulk(element.value());
      case TREE, TREE_AND_DROPPED, AROUND, CHANGED_AND_TRIMMED ->
          out.array(3).bkey(element.bkey()).bulk(element.value()).hex(element.eflag());
      default -> out.bulk(element.value());
    }
  }

  /** Follows the last element. */
  static void end(RespWriter out, Wording wording, Outcome outcome) {
    if (wording == Wording.TREE || wording == Wording.TREE_AND_DROPPED) {
      out.bulk(TRIMMED)
          .integer(outcome == Outcome.TRIMMED || outcome == Outcome.OUT_OF_RANGE ? 1 : 0);
    }
    if (wording == Wording.TREE_AND_DROPPED) {
      out.text("dropped").integer(outcome == Outcome.DELETED_DROPPED ? 1 : 0);
    }
  }

  /** The whole reply of a command that has had no result, and has not failed. */
  static void writeNone(RespWriter out, Wording wording, Outcome outcome) {
    if (outcome == Outcome.NOT_FOUND && NULL_IF_ABSENT.contains(wording)) {
      out.noArray();
      return;
    }
    switch (wording) {
      case DONE -> out.ok();
      case COUNT -> out.integer(0);
      case CHANGED -> out.integer(changes(outcome));
      case CHANGED_AND_TRIMMED -> beginChange(out, outcome).bulk(null);
      case VALUES, MEMBERS, FIELDS, MAP, PAIRS -> begin(out, wording, 0, 0);
      case PAGE -> out.array(2).decimal(0).array(0);
      case POPPED -> out.array(0);
      case TREE, TREE_AND_DROPPED ->
          end(beginTree(out, wording).bulk(null).bulk(ELEMENTS).array(0), wording, outcome);
      case AROUND -> out.noArray();
      default -> out.bulk(null);
    }
  }

  private static RespWriter beginTree(RespWriter out, Wording wording) {
    return out.map(wording == Wording.TREE ? 3 : 4).bulk(FLAGS);
  }

  private static RespWriter beginChange(RespWriter out, Outcome outcome) {
    return out.map(2).text("added").integer(changes(outcome)).bulk(TRIMMED);
  }

  private static int changes(Outcome outcome) {
    return outcome == Outcome.STORED
            || outcome == Outcome.CREATED_STORED
            || outcome == Outcome.UPDATED
        ? 1
        : 0;
  }
}
