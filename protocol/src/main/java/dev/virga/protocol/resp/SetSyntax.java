package dev.virga.protocol.resp;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Removal;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ContentsCommand;

/** Parses the commands that pick a set's members at random. */
final class SetSyntax {
  /** With repeats, a reply is not bounded by the collection. */
  private static final int MAX_DRAWS = 100_000;

  private SetSyntax() {}

  static Command pop(RespArguments in) {
    return hasCount(in)
        ? new RespRequest.Worded(
            pick(in, in.amount(2, RespError.NOT_POSITIVE), Removal.DELETE), Wording.MEMBERS)
        : pick(in, 1, Removal.DELETE);
  }

  static Command sample(RespArguments in) {
    return hasCount(in)
        ? new RespRequest.Worded(pick(in, sampleSize(in), Removal.KEEP), Wording.VALUES)
        : pick(in, 1, Removal.KEEP);
  }

  static int sampleSize(RespArguments in) {
    long count = in.integer(2);
    if (count < -MAX_DRAWS) {
      throw new RespError(
          "ERR value is out of range; a negative count may go down to -" + MAX_DRAWS);
    }
    return (int) Math.min(count, Integer.MAX_VALUE);
  }

  private static boolean hasCount(RespArguments in) {
    if (in.count() > 3) {
      throw RespError.syntax();
    }
    return in.count() == 3;
  }

  private static Command pick(RespArguments in, int count, Removal removal) {
    return new ContentsCommand.Sample(in.key(), ItemType.SET, count, removal);
  }
}
