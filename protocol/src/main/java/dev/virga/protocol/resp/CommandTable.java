package dev.virga.protocol.resp;

import dev.virga.protocol.command.Action;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Answers COMMAND from the table of verbs. */
final class CommandTable {
  private static final List<RespVerb> PUBLIC =
      Stream.of(RespVerb.values())
          .filter(verb -> verb != RespVerb.UNKNOWN && verb.action != Action.CLUSTER)
          .toList();

  private CommandTable() {}

  static void answer(RespArguments in, RespWriter out) {
    int names = in.count() - 2;
    switch (in.keyword(1)) {
      case "COUNT" -> out.integer(PUBLIC.size());
      case "DOCS" -> {
        Set<String> asked =
            IntStream.range(2, in.count()).mapToObj(in::keyword).collect(Collectors.toSet());
        CommandDocs.write(
            out,
            PUBLIC.stream().filter(verb -> names == 0 || asked.contains(verb.capitals())).toList());
      }
      case "LIST" -> {
        out.array(PUBLIC.size());
        PUBLIC.forEach(verb -> out.text(verb.spelling()));
      }
      case "", "INFO" -> {
        out.array(names > 0 ? Math.min(names, PUBLIC.size()) : PUBLIC.size());
        if (names <= 0) {
          PUBLIC.forEach(verb -> describe(verb, out));
        }
        for (int i = 0; i < Math.min(names, PUBLIC.size()); i++) {
          String name = in.keyword(2 + i);
          PUBLIC.stream()
              .filter(verb -> verb.capitals().equals(name))
              .findFirst()
              .ifPresentOrElse(verb -> describe(verb, out), () -> out.bulk(null));
        }
      }
      default -> throw unknownSubcommand(in);
    }
  }

  static RespError unknownSubcommand(RespArguments in) {
    return new RespError(
        "ERR unknown subcommand '" + in.keyword(1) + "'. Try " + in.verb().name() + " HELP.");
  }

  /**
   * The name, arity and flags; the first key, last key and step; and four lists that stay empty.
   */
  private static void describe(RespVerb verb, RespWriter out) {
    RespVerb.Kind kind = verb.kind;
    boolean movesKeys = kind == RespVerb.Kind.READ_COUNTED;
    boolean hasKeys =
        kind != RespVerb.Kind.KEYSPACE && kind != RespVerb.Kind.CONNECTION && !movesKeys;
    out.array(10).text(verb.spelling()).integer(verb.arity).array(movesKeys ? 2 : 1);
    out.simple(
        kind.writes() || verb.action == Action.FLUSH
            ? "write"
            : kind == RespVerb.Kind.CONNECTION ? "fast" : "readonly");
    if (movesKeys) {
      out.simple("movablekeys");
    }
    out.integer(!hasKeys ? 0 : kind == RespVerb.Kind.WRITE_AFTER_WORD ? 2 : 1)
        .integer(!hasKeys ? 0 : kind.hasOneKey() ? 1 : -1)
        .integer(!hasKeys ? 0 : kind == RespVerb.Kind.WRITE_PAIRS ? 2 : 1);
    out.array(0).array(0).array(0).array(0);
  }
}
