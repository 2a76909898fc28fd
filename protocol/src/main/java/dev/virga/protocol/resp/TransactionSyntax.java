package dev.virga.protocol.resp;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Literals;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** Parses WATCH, and the forms in which a router passes its clients' transactions on. */
final class TransactionSyntax {
  private TransactionSyntax() {}

  static Command watch(RespArguments in) {
    return new ServerCommand.WatchKeys(ServerCommand.OWN_WATCH, in.from(1));
  }

  static Command routersWatch(RespArguments in) {
    return new ServerCommand.WatchKeys(number(in, 1), in.from(2));
  }

  static Command routersUnwatch(RespArguments in) {
    return new ServerCommand.Unwatch(number(in, 1));
  }

  static Command routersTransaction(RespArguments in) {
    List<RespRequest> steps = new ArrayList<>();
    for (int at = 3; at < in.count(); ) {
      long count = number(in, at++);
      // One inside another could be nested without end.
      if (count < 1 || count > in.count() - at || RespVerb.named(in.get(at)) == in.verb()) {
        throw RespError.syntax();
      }
      RespRequest step =
          RespRequest.parse(in.words().subList(at, at + (int) count), Slice.EMPTY, in.limits());
      if (step.isRefused()) {
        throw RespError.syntax();
      }
      steps.add(step.asStep());
      at += (int) count;
    }
    return new ServerCommand.Transaction(number(in, 1), OptionalLong.of(number(in, 2)), steps);
  }

  private static long number(RespArguments in, int index) {
    return Literals.canonical(in.get(index)).orElseThrow(RespError::syntax);
  }
}
