package dev.virga.transport.serve;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.Protocol;
import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.io.Input;
import dev.virga.transport.security.Login;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gives a connection to the protocol that its first bytes are in. */
final class ProtocolDetector implements Session {
  private final Worker worker;
  private final ClientConnection connection;
  private final Login login;
  private final Map<Protocol, ServeLoop<?>> loops = new EnumMap<>(Protocol.class);
  private @Nullable ServeLoop<?> current;

  ProtocolDetector(Worker worker, ClientConnection connection, Login login) {
    this.worker = worker;
    this.connection = connection;
    this.login = login;
  }

  @Override
  public Pause serve(Input input) {
    ServeLoop<?> loop = current;
    if (loop == null) {
      Protocol first = Protocol.ofFirst(input);
      if (first == null) {
        return Pause.NEEDS_INPUT;
      }
      loop = switchTo(first);
    }
    Pause pause = loop.serve(input);
    while (pause == Pause.NEEDS_INPUT && loop.meetsOtherProtocol(input)) {
      loop = switchTo(Protocol.at(input));
      pause = loop.serve(input);
    }
    return pause;
  }

  @Override
  public void refusePendingRequest() {
    requireNonNull(current).refusePendingRequest();
  }

  @Override
  public boolean owesReplies() {
    return current != null && current.owesReplies();
  }

  @Override
  public long heldBytes() {
    return current == null ? 0 : current.heldBytes();
  }

  @Override
  public void closed() {
    loops.values().forEach(Session::closed);
  }

  private ServeLoop<?> switchTo(Protocol protocol) {
    current = loops.computeIfAbsent(protocol, this::newLoop);
    return current;
  }

  private ServeLoop<?> newLoop(Protocol protocol) {
    RequestCounts.OfProtocol counts = worker.requests().of(protocol);
    CodecContext context =
        new CodecContext(
            worker::limits,
            connection,
            new LoginDialogue(login, connection),
            counts::countError,
            worker.requests()::countMisdatedWrite,
            connection::isLink,
            worker::info);
    return new ServeLoop<>(
        protocol, worker.pipelineFor(protocol, context, connection), connection, login, counts);
  }
}
