package dev.virga.protocol.resp;

import java.time.Instant;

/** Parses what Redis clients send on connecting. */
final class ConnectionSyntax {
  private ConnectionSyntax() {}

  static Answer echo(RespArguments in) {
    if (in.count() > 2) {
      throw RespError.wrongArity("ping");
    }
    return in.count() == 1
        ? (client, out) -> out.simple("PONG")
        : (client, out) -> out.bulk(in.get(1));
  }

  static Answer select(RespArguments in) {
    if (in.integer(1) != 0) {
      throw new RespError(
          "ERR DB index is out of range: Virga has only database 0; keep applications apart by key prefixes, or by services");
    }
    return Answer.OK;
  }

  static Answer time(RespArguments unused) {
    return (client, out) -> {
      Instant now = Instant.now();
      out.array(2).decimal(now.getEpochSecond()).decimal(now.getNano() / 1000);
    };
  }

  static Answer client(RespArguments in) {
    return (client, out) -> client.client(in, out);
  }

  static Answer command(RespArguments in) {
    return (client, out) -> CommandTable.answer(in, out);
  }
}
