package dev.virga.protocol.resp;

import dev.virga.engine.api.Slice;
import java.util.Collections;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Answers what Redis clients send on connecting, and keeps what they say about themselves. */
public final class ConnectionCommands {
  /** The release whose answers these are. Clients choose features by it. */
  private static final String REDIS_VERSION = "7.0.15";

  private static final int MAX_NAME_BYTES = 256;
  private static final AtomicLong LAST_ID = new AtomicLong();

  /** What a HELLO asks for. Without a user it asks for no login. */
  public record Hello(
      boolean resp3, @Nullable Slice user, @Nullable Slice password, @Nullable Slice name) {}

  private final long id = LAST_ID.incrementAndGet();
  private final Supplier<String> info;
  private boolean resp3;
  private @Nullable Slice name;

  /** {@code info} gives the server's own sections of INFO, after its {@code # Server} fields. */
  public ConnectionCommands(Supplier<String> info) {
    this.info = info;
  }

  /** Tells this connection from all others of the process. */
  public long id() {
    return id;
  }

  public boolean usesResp3() {
    return resp3;
  }

  public Hello parseHello(RespRequest request) {
    int count = request.arguments().size();
    long version =
        count == 1
            ? (resp3 ? 3 : 2)
            : RespCall.parseInteger(request.argument(1))
                .orElseThrow(
                    () -> new RespError("ERR Protocol version is not an integer or out of range"));
    if (version != 2 && version != 3) {
      throw new RespError("NOPROTO unsupported protocol version");
    }
    Hello hello = new Hello(version == 3, null, null, null);
    for (int i = 2; i < count; i++) {
      if (request.keyword(i).equals("AUTH") && i + 2 < count) {
        hello =
            new Hello(hello.resp3(), request.argument(++i), request.argument(++i), hello.name());
      } else if (request.keyword(i).equals("SETNAME") && i + 1 < count) {
        hello =
            new Hello(
                hello.resp3(), hello.user(), hello.password(), checkedName(request.argument(++i)));
      } else {
        throw new RespError("ERR Syntax error in HELLO option '" + request.keyword(i) + "'");
      }
    }
    return hello;
  }

  /**
   * Switches to the version that was asked for, and returns the reply, which is in that version.
   */
  public Consumer<RespWriter> greet(Hello hello) {
    resp3 = hello.resp3();
    name = hello.name() == null ? name : hello.name();
    return out ->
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

  /** For PING, ECHO, SELECT, CLIENT, COMMAND, INFO, and an UNWATCH that has nothing left to do. */
  public void answer(RespRequest request, RespWriter out) {
    int count = request.arguments().size();
    switch (request.verb()) {
      case PING, ECHO -> {
        if (count > 2) {
          throw new RespError(RespRequest.wrongArity("ping"));
        } else if (count == 1) {
          out.simple("PONG");
        } else {
          out.bulk(request.argument(1));
        }
      }
      case SELECT -> {
        if (RespCall.parseInteger(request.argument(1)).orElseThrow(RespError::notAnInteger) != 0) {
          throw new RespError("ERR DB index is out of range");
        }
        out.ok();
      }
      case CLIENT -> client(request, out);
      case COMMAND -> CommandTable.answer(request, out);
      case INFO -> out.text(sectionsOf(request));
      case UNWATCH -> out.ok();
      default -> throw new RespError(RespRequest.unknownCommand(request.arguments()));
    }
  }

  private void client(RespRequest request, RespWriter out) {
    switch (request.keyword(1) + "/" + request.arguments().size()) {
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
        name = checkedName(request.argument(2));
        out.ok();
      }
      default -> throw CommandTable.unknownSubcommand(request);
    }
  }

  private String sectionsOf(RespRequest request) {
    String all =
        "# Server\nredis_version:"
            + REDIS_VERSION
            + "\nredis_mode:standalone\n"
            + info.get()
            + "\n# Persistence\nloading:0\n\n# Replication\nrole:master\nconnected_slaves:0\n\n# Cluster\ncluster_enabled:0\n";
    Set<String> wanted =
        IntStream.range(1, request.arguments().size())
            .mapToObj(request::keyword)
            .collect(Collectors.toSet());
    boolean everything =
        wanted.isEmpty() || !Collections.disjoint(wanted, Set.of("ALL", "DEFAULT", "EVERYTHING"));
    return Stream.of(all.split("\n(?=\n)", -1))
        .map(String::strip)
        .filter(
            section ->
                everything
                    || wanted.contains(
                        section
                            .substring(
                                2,
                                section.indexOf('\n') < 0
                                    ? section.length()
                                    : section.indexOf('\n'))
                            .toUpperCase(Locale.ROOT)))
        .map(section -> section.replace("\n", "\r\n") + "\r\n")
        .collect(Collectors.joining("\r\n"));
  }

  private static Slice checkedName(Slice name) {
    if (name.length() > MAX_NAME_BYTES || !name.toString().matches("[!-~]*")) {
      throw new RespError(
          "ERR Client names cannot contain spaces, newlines or special characters.");
    }
    return name.copy();
  }
}
