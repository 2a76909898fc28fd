package dev.virga.protocol.resp;

import dev.virga.engine.api.ItemType;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ContentsCommand;
import dev.virga.protocol.command.SequenceCommand;
import dev.virga.protocol.io.Literals;
import java.util.OptionalLong;
import java.util.function.LongFunction;

/** Parses the commands on lists. */
final class ListSyntax {
  private static final int ALL = Integer.MAX_VALUE;

  private ListSyntax() {}

  static Command push(RespArguments in, boolean atTail, boolean creates) {
    return new SequenceCommand.Push(in.key(), in.elementsFrom(2), atTail, creates);
  }

  static Command pop(RespArguments in, boolean atTail) {
    if (in.count() > 3) {
      throw RespError.wrongArity(in.verb().spelling());
    }
    return in.count() == 2
        ? new SequenceCommand.Pop(in.key(), 1, atTail)
        : new RespRequest.Worded(
            new SequenceCommand.Pop(in.key(), in.amount(2, RespError.NOT_POSITIVE), atTail),
            Wording.POPPED);
  }

  static Command range(RespArguments in) {
    return new SequenceCommand.Range(in.key(), in.integer(2), in.integer(3));
  }

  static Command trim(RespArguments in) {
    return new SequenceCommand.Trim(in.key(), in.integer(2), in.integer(3));
  }

  static Command at(RespArguments in) {
    return withIndex(in, index -> new SequenceCommand.Range(in.key(), index, index));
  }

  static Command set(RespArguments in) {
    return withIndex(in, index -> new SequenceCommand.Replace(in.key(), index, in.element(3)));
  }

  static Command insert(RespArguments in) {
    String side = in.keyword(2);
    if (!side.equals("BEFORE") && !side.equals("AFTER")) {
      throw RespError.syntax();
    }
    return new SequenceCommand.InsertBeside(
        in.key(), in.get(3), side.equals("AFTER"), in.element(4));
  }

  static Command remove(RespArguments in) {
    long count = in.integer(2);
    return new SequenceCommand.RemoveEqual(
        in.key(), in.get(3), count == 0 ? ALL : magnitude(count), count < 0);
  }

  static Command find(RespArguments in) {
    long rank = 1;
    int count = -1;
    int reach = 0;
    for (int i = 3; i < in.count(); i += 2) {
      switch (i + 1 < in.count() ? in.keyword(i) : "") {
        case "RANK" -> rank = rank(in, i + 1);
        case "COUNT" -> count = in.amount(i + 1, "ERR COUNT can't be negative");
        case "MAXLEN" -> reach = in.amount(i + 1, "ERR MAXLEN can't be negative");
        default -> throw RespError.syntax();
      }
    }
    int most = count == 0 ? ALL : Math.abs(count);
    return new RespRequest.Worded(
        new SequenceCommand.Find(
            in.key(), in.get(2), rank < 0, magnitude(rank) - 1, most, reach == 0 ? ALL : reach),
        count < 0 ? Wording.ONE : Wording.VALUES);
  }

  private static long rank(RespArguments in, int index) {
    long rank = in.integer(index);
    if (rank == 0) {
      throw new RespError(
          "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... or use negative to start from the end of the list");
    }
    return rank;
  }

  private static int magnitude(long number) {
    return (int) Math.abs(Math.max(-ALL, Math.min(number, ALL)));
  }

  /** As in Redis, the key is looked up before the index is read. */
  private static Command withIndex(RespArguments in, LongFunction<Command> command) {
    OptionalLong index = Literals.canonical(in.get(2));
    return index.isPresent()
        ? command.apply(index.getAsLong())
        : new RespRequest.LateFault(
            new ContentsCommand.Probe(in.key(), ItemType.LIST), RespError.notAnInteger());
  }
}
