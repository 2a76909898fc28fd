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
    if (current == null && input.remaining() == 0) {
      return Pause.NEEDS_INPUT;
    }
    ServeLoop<?> loop = current == null ? switchAt(input) : current;
    Pause pause = loop.serve(input);
    while (pause == Pause.NEEDS_INPUT && loop.meetsOtherProtocol(input)) {
      loop = switchAt(input);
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

  private ServeLoop<?> switchAt(Input input) {
    current = loops.computeIfAbsent(Protocol.at(input), this::newLoop);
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
