package dev.virga.system.memcached;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.store.EngineConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Packet;
import dev.virga.system.rig.RealServer;
import dev.virga.system.rig.Servers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random text, meta and binary requests get the replies that real memcached gives. */
class DifferentialTest {
  private static final int BATCHES = 1500;
  private static final Pattern CAS =
      Pattern.compile("(?<= c)\\d+|(?<=VALUE [^ ]{1,30} \\d{1,10} \\d{1,9} )\\d+");
  private static final Pattern SECONDS_LEFT = Pattern.compile("(?<= t)\\d+");

  private static RealServer memcached;
  private static Servers servers;

  @BeforeAll
  static void start() {
    memcached = RealServer.memcached();
    servers = new Servers(EngineConfig.ofMegabytes(64), 3);
  }

  @AfterAll
  static void stop() {
    if (memcached != null) {
      memcached.close();
      servers.close();
    }
  }

  static LongStream seeds() {
    return LongStream.range(0, Integer.getInteger("differential.seeds", 3));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aNodeAndARouterAnswerAsMemcachedDoes(long seed) {
    try (Side real = new Side(memcached.port, seed);
        Side node = new Side(servers.node.address().getPort(), seed);
        Side router = new Side(servers.cluster.routers.get(0).address().getPort(), seed)) {
      for (int batch = 0; batch < BATCHES; batch++) {
        String expected = real.next();
        assertThat(node.next()).as("node, after %s", real.lately()).isEqualTo(expected);
        assertThat(router.next()).as("router, after %s", real.lately()).isEqualTo(expected);
      }
      assertThat(real.casNames).hasSizeGreaterThan(BATCHES / 10);
    }
  }

  /** One server's run, with its replies in a form that does not depend on the server. */
  private static final class Side implements AutoCloseable {
    private final Client text;
    private final Client binary;
    private final RandomRequests requests;
    private final Map<String, Long> casNames = new HashMap<>();
    private final Map<String, Long> lastCas = new HashMap<>();
    private final List<String> history = new ArrayList<>();

    Side(int port, long seed) {
      text = new Client(port);
      binary = new Client(port);
      requests = new RandomRequests(seed, key -> lastCas.getOrDefault(key, 0L));
      ask("set first 0 0 0||flush_all"); // No item then has the cas value 1.
    }

    /** A few pipelined requests, mostly on one key. */
    String next() {
      String key = requests.key();
      int count = requests.upTo(4);
      if (requests.upTo(3) == 1) {
        List<Packet> packets = Stream.generate(() -> requests.binary(key)).limit(count).toList();
        history.add(packets.toString());
        return Packet.ask(binary, packets).stream()
            .map(reply -> reply.withCas(nameOf(key, reply.cas())))
            .toList()
            .toString();
      }
      List<String> lines = Stream.generate(() -> requests.line(key)).limit(count).toList();
      history.add(lines.toString());
      String reply = ask(String.join("|", lines)).replace("ERROR unknown command", "ERROR");
      if (RandomRequests.isCounter(key)) {
        // In memcached, counting keeps these only if no reply still holds the item.
        reply = reply.replaceAll(" (h[01]|W|X|Z)\\b", "");
      }
      reply = CAS.matcher(reply).replaceAll(cas -> "#" + nameOf(key, Long.parseLong(cas.group())));
      return SECONDS_LEFT
          .matcher(reply)
          .replaceAll(left -> "~" + (Long.parseLong(left.group()) + 99) / 100);
    }

    String lately() {
      List<String> last = history.subList(Math.max(0, history.size() - 12), history.size());
      return String.join("\n", last).replaceAll("(value)+", "v");
    }

    private String ask(String lines) {
      text.send(lines + "|mg end k Oend");
      StringBuilder reply = new StringBuilder();
      for (String line = text.line(); !line.equals("EN kend Oend"); line = text.line()) {
        reply.append(line).append('|');
      }
      return reply.toString();
    }

    private long nameOf(String key, long cas) {
      if (cas == 0) {
        return 0;
      }
      lastCas.put(key, cas);
      casNames.putIfAbsent(key + cas, casNames.size() + 1L);
      return casNames.get(key + cas);
    }

    @Override
    public void close() {
      text.close();
      binary.close();
    }
  }
}
