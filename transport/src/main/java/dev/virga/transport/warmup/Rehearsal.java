package dev.virga.transport.warmup;

import com.google.common.net.HostAndPort;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.Security;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Plays the {@link Script} against a scratch server, over loopback sockets, until its time is up.
 * The server that starts afterwards shares nothing with that one but its compiled code.
 */
public final class Rehearsal implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Rehearsal.class);

  /** How long a scratch server may take over a reply. */
  public static final Duration PATIENCE = Duration.ofSeconds(3);

  private static final int CLIENTS = 3;
  private static final int ROUNDS_PER_CONNECTION = 8;

  /** After each round, the core is the compilers' for this long. */
  private static final Duration REST = Duration.ofMillis(10);

  private static final Slice PING = Slice.of("*1\r\n$4\r\nPING\r\n");
  private static final Slice PONG = Replies.line("+PONG");
  private static final Slice VERSION = Replies.line("version");

  private final long endNanos;
  private long deadlineNanos;
  private final Security security;
  private final List<NodeSocket> textClients = new ArrayList<>();
  private final List<NodeSocket> respClients = new ArrayList<>();

  /** The time runs from now. The scratch servers are guarded by the same means as the real one. */
  public Rehearsal(Security real, Duration time) throws IOException {
    endNanos = System.nanoTime() + time.toNanos();
    deadlineNanos = endNanos;
    security = real.forRehearsal();
  }

  /** Has the next {@link #play} take only its share of the time that is left. */
  public void beginAct(int actsLeft) {
    long now = System.nanoTime();
    deadlineNanos = now + (endNanos - now) / actsLeft;
  }

  /** For a scratch server. One loop runs all the code that several would. */
  public ListenConfig listen() {
    return new ListenConfig(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 32, 1)
        .with(security);
  }

  /** Returns when the time is up, or after so many rounds. */
  public void play(InetSocketAddress server, int itemBytes, int mostRounds) throws IOException {
    String address =
        HostAndPort.fromParts(server.getAddress().getHostAddress(), server.getPort()).toString();
    int rounds = 0;
    try {
      for (int i = 0; i < CLIENTS && nanosLeft() > 0; i++) {
        connect(address);
      }
      Script script = new Script(itemBytes);
      List<Scene> round = script.round();
      play(script.opening(), 1);
      while (rounds < mostRounds && play(round, rounds % 2 == 0 ? 1 : CLIENTS)) {
        if (++rounds % ROUNDS_PER_CONNECTION == 1) {
          textClients.remove(0).close();
          respClients.remove(0).close();
          connect(address);
        }
        LockSupport.parkNanos(Math.min(nanosLeft(), REST.toNanos()));
      }
    } finally {
      textClients.forEach(NodeSocket::close);
      respClients.forEach(NodeSocket::close);
      textClients.clear();
      respClients.clear();
    }
    log.debug("Rehearsed {} rounds", rounds);
  }

  @Override
  public void close() {
    if (security.users() != null) {
      security.users().close();
    }
  }

  private void connect(String address) throws IOException {
    textClients.add(new NodeSocket(address, PATIENCE, security));
    NodeSocket resp = new NodeSocket(address, PATIENCE, new Security(null, security.tls(), null));
    respClients.add(resp);
    Credentials login = security.credentials();
    if (login != null) {
      Scene.Writer auth = new Scene.Writer(true);
      auth.repeat(1, 1, i -> auth.say("AUTH", login.user(), login.password()));
      play(auth.done(), List.of(resp));
    }
  }

  /** False if the time ran out. */
  private boolean play(List<Scene> scenes, int clients) throws IOException {
    for (int i = 0; i < scenes.size() && nanosLeft() > 0; i++) {
      Scene scene = scenes.get(i);
      play(scene, (scene.resp() ? respClients : textClients).subList(0, clients));
    }
    return nanosLeft() > 0;
  }

  /** Replies are not parsed, since that code would take the compiler's time too. */
  private void play(Scene scene, List<NodeSocket> clients) throws IOException {
    List<Slice> batches = scene.batches();
    for (int next = 0; next < batches.size() && nanosLeft() > 0; ) {
      int sent = 0;
      while (sent < clients.size() && next < batches.size()) {
        clients.get(sent++).send(batches.get(next++));
      }
      for (int i = 0; i < sent; i++) {
        clients.get(i).skipSome();
      }
    }
    for (NodeSocket client : clients) {
      client.send(scene.resp() ? PING : VERSION);
      client.receiveUpTo(scene.resp() ? PONG : Replies.VERSION);
    }
  }

  private long nanosLeft() {
    return deadlineNanos - System.nanoTime();
  }
}
