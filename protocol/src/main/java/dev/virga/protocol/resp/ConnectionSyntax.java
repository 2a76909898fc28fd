package dev.virga.protocol.resp;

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
      throw new RespError("ERR DB index is out of range");
    }
    return Answer.OK;
  }

  static Answer client(RespArguments in) {
    return (client, out) -> client.client(in, out);
  }

  static Answer command(RespArguments in) {
    return (client, out) -> CommandTable.answer(in, out);
  }

  static Answer info(RespArguments in) {
    return (client, out) -> out.text(client.info(in));
  }
}
