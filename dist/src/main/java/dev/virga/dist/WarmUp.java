package dev.virga.dist;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.StartupException;
import dev.virga.transport.warmup.Rehearsal;
import dev.virga.transport.warmup.Script;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/**
 * Rehearses on scratch servers before the real one binds its port, so that no client meets it cold.
 */
final class WarmUp {
  private static final Duration LONGEST = Duration.ofMinutes(1);

  /** Enough for a router to split requests and merge replies. */
  private static final int SCRATCH_NODES = 2;

  /**
   * Each has new scratch servers. Stopping and starting one takes branches that compiled code has
   * left out, and that code is then compiled again: better in a later act than under load.
   */
  private static final int ACTS = 3;

  @Option(
      names = "--warm-up",
      paramLabel = "TIME",
      description =
          "How long to rehearse on scratch data before listening; 0 for not at all (default: 4s).")
  Duration time = Duration.ofSeconds(4);

  private int acts = ACTS;
  private int mostRounds = Integer.MAX_VALUE;

  static WarmUp ofOneRound() {
    WarmUp once = new WarmUp();
    once.time = LONGEST;
    once.acts = 1;
    once.mostRounds = 1;
    return once;
  }

  private interface Performance {
    void give(Rehearsal rehearsal) throws IOException;
  }

  void forNode(NodeConfig real) {
    int itemBytes = real.engine().itemBytes();
    run(
        real.listen(),
        rehearsal -> {
          try (Node node = scratchNode(rehearsal, itemBytes)) {
            rehearsal.play(node.address(), itemBytes, mostRounds);
          }
        });
  }

  void forRouter(ListenConfig real) {
    int itemBytes = SizeLimits.DEFAULT.itemBytes();
    run(
        real,
        rehearsal -> {
          List<Node> nodes = new ArrayList<>();
          try {
            while (nodes.size() < SCRATCH_NODES) {
              nodes.add(scratchNode(rehearsal, itemBytes));
            }
            List<String> names = nodes.stream().map(node -> Serving.name(node.address())).toList();
            try (Router router = Router.startOver(names, rehearsal.listen(), Rehearsal.PATIENCE)) {
              rehearsal.play(router.address(), itemBytes, mostRounds);
            }
          } finally {
            Node.closeAll(nodes);
          }
        });
  }

  private void run(ListenConfig real, Performance performance) {
    if (time.compareTo(LONGEST) > 0) {
      throw new IllegalArgumentException(
          "--warm-up must be 0 to 60s, not " + time.toMillis() + "ms");
    }
    if (time.isZero() || !canBind(real.address())) {
      return;
    }
    // There is nothing to save yet, and being asked to stop is no failure.
    Thread hook = new Thread(() -> Runtime.getRuntime().halt(0), "virga-stop");
    Runtime.getRuntime().addShutdownHook(hook);
    try (Rehearsal rehearsal = new Rehearsal(real.security(), time)) {
      for (int left = acts; left > 0; left--) {
        rehearsal.beginAct(left);
        performance.give(rehearsal);
        System.gc(); // Frees the scratch stores, and keeps the heap from spreading.
      }
    } catch (IOException | StartupException e) {
      LoggerFactory.getLogger(WarmUp.class)
          .info("Starting without a full warm-up: {}", e.toString());
    } finally {
      Serving.forget(hook);
    }
  }

  private static Node scratchNode(Rehearsal rehearsal, int itemBytes) {
    EngineConfig store = new EngineConfig((long) Script.MEGABYTES << 20, 0, true, itemBytes);
    return Node.start(new NodeConfig(rehearsal.listen(), store));
  }

  /** A start that is going to fail should do so at once. This does not listen. */
  private static boolean canBind(InetSocketAddress address) {
    try (Socket probe = new Socket()) {
      probe.setReuseAddress(true);
      probe.bind(address);
      return true;
    } catch (IOException reportedByTheStart) {
      return false;
    }
  }
}
