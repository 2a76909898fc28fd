package dev.virga.protocol.resp;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a Redis client has said about itself, and what it is told about the server. */
final class RespConnection {
  /** The release whose answers these are. Clients choose features by it. */
  static final String REDIS_VERSION = "7.0.15";

  private static final int MAX_NAME_BYTES = 256;
  private static final AtomicLong LAST_ID = new AtomicLong();

  /** What a HELLO asks for. Without a user it asks for no login. */
  record Hello(
      boolean resp3, @Nullable Slice user, @Nullable Slice password, @Nullable Slice name) {}

  private final long id = LAST_ID.incrementAndGet();
  private final Supplier<String> info;
  private boolean resp3;
  private @Nullable Slice name;

  RespConnection(Supplier<String> info) {
    this.info = info;
  }

  /** Tells this connection from all others of the process. */
  long id() {
    return id;
  }

  boolean usesResp3() {
    return resp3;
  }

  /** For a router's link, on which each request names its own version. */
  void useResp3(boolean resp3) {
    this.resp3 = resp3;
  }

  Hello parseHello(RespArguments in) {
    int count = in.count();
    long version =
        count == 1
            ? (resp3 ? 3 : 2)
            : Literals.canonical(in.get(1))
                .orElseThrow(
                    () -> new RespError("ERR Protocol version is not an integer or out of range"));
    if (version != 2 && version != 3) {
      throw new RespError("NOPROTO unsupported protocol version");
    }
    Hello hello = new Hello(version == 3, null, null, null);
    for (int i = 2; i < count; i++) {
      if (in.keyword(i).equals("AUTH") && i + 2 < count) {
        hello = new Hello(hello.resp3(), in.get(++i), in.get(++i), hello.name());
      } else if (in.keyword(i).equals("SETNAME") && i + 1 < count) {
        hello = new Hello(hello.resp3(), hello.user(), hello.password(), checkedName(in.get(++i)));
      } else {
        throw new RespError("ERR Syntax error in HELLO option '" + in.keyword(i) + "'");
      }
    }
    return hello;
  }

  /**
   * Switches to the version that was asked for, and returns the reply, which is in that version.
   */
  Answer greet(Hello hello) {
    resp3 = hello.resp3();
    name = hello.name() == null ? name : hello.name();
    return (client, out) ->
        out.map(7)
            .text("server")
            .text("redis")
            .text("version")
            .text(REDIS_VERSION)
            .text("proto")
            .integer(hello.resp3() ? 3 : 2)
            .text("id")
            .integer(id)
            .text("mode")
            .text("standalone")
            .text("role")
            .text("master")
            .text("modules")
            .array(0);
  }

  void client(RespArguments in, RespWriter out) {
    switch (in.keyword(1) + "/" + in.count()) {
      case "ID/2" -> out.integer(id);
      case "GETNAME/2" -> out.bulk(name == null || name.isEmpty() ? null : name);
      case "INFO/2" ->
          out.text(
              "id="
                  + id
                  + " name="
                  + Objects.toString(name, "")
                  + " db=0 resp="
                  + (resp3 ? 3 : 2)
                  + "\n");
      case "SETINFO/4", "NO-EVICT/3" -> out.ok();
      case "SETNAME/3" -> {
        name = checkedName(in.get(2));
        out.ok();
      }
      default -> throw CommandTable.unknownSubcommand(in);
    }
  }

  /** See {@link CodecContext#info}. */
  String ownInfo() {
    return info.get();
  }

  private static Slice checkedName(Slice name) {
    if (name.length() > MAX_NAME_BYTES || !name.toString().matches("[!-~]*")) {
      throw new RespError(
          "ERR Client names cannot contain spaces, newlines or special characters.");
    }
    return name.copy();
  }
}
