package dev.virga.protocol.resp;

import dev.virga.protocol.text.Verb;
import java.util.List;
import java.util.stream.Stream;

/** Answers COMMAND from the table of verbs. */
final class CommandTable {
  private static final List<RespVerb> PUBLIC =
      Stream.of(RespVerb.values())
          .filter(verb -> verb != RespVerb.UNKNOWN && verb.like() != Verb.CLUSTER_LINK)
          .toList();

  private CommandTable() {}

  static void answer(RespRequest request, RespWriter out) {
    int names = request.arguments().size() - 2;
    switch (request.keyword(1)) {
      case "COUNT" -> out.integer(PUBLIC.size());
      case "DOCS" -> out.map(0);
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
          String name = request.keyword(2 + i);
          PUBLIC.stream()
              .filter(verb -> verb.name().equals(name))
              .findFirst()
              .ifPresentOrElse(verb -> describe(verb, out), () -> out.bulk(null));
        }
      }
      default -> throw unknownSubcommand(request);
    }
  }

  static RespError unknownSubcommand(RespRequest request) {
    return new RespError(
        "ERR unknown subcommand '"
            + request.keyword(1)
            + "'. Try "
            + request.verb().name()
            + " HELP.");
  }

  /**
   * The name, arity and flags; the first key, last key and step; and four lists that stay empty.
   */
  private static void describe(RespVerb verb, RespWriter out) {
    RespVerb.Kind kind = verb.kind();
    boolean hasKeys = kind != RespVerb.Kind.KEYSPACE && kind != RespVerb.Kind.CONNECTION;
    out.array(10).text(verb.spelling()).integer(verb.arity).array(1);
    out.simple(
        kind.writes() || verb.like() == Verb.FLUSH_ALL
            ? "write"
            : verb.like() == null ? "fast" : "readonly");
    out.integer(hasKeys ? 1 : 0)
        .integer(!hasKeys ? 0 : kind.hasOneKey() ? 1 : -1)
        .integer(!hasKeys ? 0 : kind == RespVerb.Kind.WRITE_PAIRS ? 2 : 1);
    out.array(0).array(0).array(0).array(0);
  }
}
