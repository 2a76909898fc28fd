package dev.virga.system.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.EvictingQueue;
import com.google.common.collect.Lists;
import dev.virga.engine.store.EngineConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RealServer;
import dev.virga.system.rig.Resp;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Servers;
import dev.virga.system.rig.Timeouts;
import java.util.List;
import java.util.Queue;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random commands get the replies that real Redis gives, byte for byte where Redis defines them.
 */
class RedisDifferentialTest {
  private static final int COMMANDS = 6000;

  private static RealServer redis;
  private static Servers servers;

  @BeforeAll
  static void start() {
    redis = RealServer.redis();
    servers = new Servers(EngineConfig.ofMegabytes(64), 3);
    assertThat(Admin.run(servers.cluster.config, "shard-keys on --yes").status()).isZero();
    await().atMost(Timeouts.PATIENCE).until(() -> servers.cluster.awaitRing(3).usesShardKeys());
  }

  @AfterAll
  static void stop() {
    if (redis != null) {
      redis.close();
      servers.close();
    }
  }

  static LongStream seeds() {
    return LongStream.range(0, Integer.getInteger("differential.seeds", 2));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aNodeAndARouterAnswerAsRedisDoes(long seed) {
    try (Client direct = new Client(redis.port)) {
      List<RespClient> sides =
          Stream.of(
                  direct, servers.cluster.client(servers.node.address()), servers.cluster.client())
              .map(RespClient::new)
              .toList();
      sides.forEach(
          side -> assertThat(side.ask("FLUSHALL|HELLO " + (2 + seed % 2))).startsWith("+OK|["));
      RandomCommands commands = new RandomCommands(seed);
      Queue<List<String>> lately = EvictingQueue.create(6);
      int errors = 0;
      for (int i = 0; i < COMMANDS; i++) {
        List<String> command = commands.next();
        boolean inTransaction = commands.oneIn(10) && !command.get(0).equals("KEYS");
        String expected = run(sides.get(0), command, inTransaction);
        errors += expected.startsWith("-") ? 1 : 0;
        for (RespClient side : sides.subList(1, 3)) {
          assertThat(run(side, command, inTransaction))
              .as("%s, after %s", command, lately)
              .isEqualTo(expected);
        }
        lately.add(command);
      }
      assertThat(errors).isBetween(COMMANDS / 20, COMMANDS / 2);
    }
  }

  private static String run(RespClient side, List<String> command, boolean inTransaction) {
    if (!inTransaction) {
      return defined(command, side.send(command));
    }
    side.call("MULTI");
    Resp queued = side.send(command);
    Resp done = side.send("EXEC");
    return queued + (done.parts().isEmpty() ? done.toString() : defined(command, done.get(0)));
  }

  /** Without the order of what has none, and without what is picked at random. */
  private static String defined(List<String> command, Resp reply) {
    return switch (reply.parts().isEmpty() && reply.type() != '$' ? "" : command.get(0)) {
      case "HKEYS", "HVALS", "SMEMBERS", "SPOP", "KEYS" -> sorted(reply, 1);
      case "HGETALL" -> sorted(reply, 2);
      case "HSCAN" -> reply.get(0) + sorted(reply.get(1), 2);
      case "SSCAN" -> reply.get(0) + sorted(reply.get(1), 1);
      case "HRANDFIELD", "SRANDMEMBER" -> shapeOf(reply);
      default -> reply.toString();
    };
  }

  private static String sorted(Resp list, int together) {
    return list.type()
        + Lists.partition(list.parts(), together).stream()
            .map(Object::toString)
            .sorted()
            .toList()
            .toString();
  }

  private static String shapeOf(Resp reply) {
    return reply.type()
        + (reply.text() == null
            ? "null"
            : reply.parts().stream().map(RedisDifferentialTest::shapeOf).toList().toString());
  }
}
