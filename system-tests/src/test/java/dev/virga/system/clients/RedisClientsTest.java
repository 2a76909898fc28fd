package dev.virga.system.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.node.Node;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Tool;
import io.lettuce.core.RedisClient;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanIterator;
import io.lettuce.core.api.sync.RedisCommands;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.Transaction;
import redis.clients.jedis.params.SetParams;

/** Redis's own tools and the common Java clients, with their default settings. */
class RedisClientsTest {
  private static TestCluster cluster;
  private static Node alone;

  @BeforeAll
  static void start() {
    cluster = TestCluster.of(3);
    alone = cluster.closeLater(TestCluster.standaloneNode(TestCluster.ENGINE));
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  static Stream<Named<Integer>> ports() {
    return Stream.of(
        Named.of("node", alone.address().getPort()),
        Named.of("router", cluster.routers.get(0).address().getPort()));
  }

  @ParameterizedTest
  @MethodSource("ports")
  void jedis(int port) {
    try (Jedis jedis = new Jedis("127.0.0.1", port)) {
      jedis.set("j:a", "1", SetParams.setParams().ex(1000));
      Pipeline pipeline = jedis.pipelined();
      pipeline.incr("j:a");
      pipeline.mset("j:b", "x", "j:c", "y");
      assertThat(pipeline.syncAndReturnAll()).containsExactly(2L, "OK");
      assertThat(jedis.mget("j:a", "j:b", "j:none", "j:c")).containsExactly("2", "x", null, "y");
      jedis.watch("j:a");
      Transaction transaction = jedis.multi();
      transaction.incr("j:a");
      assertThat(transaction.exec()).containsExactly(3L);
    }
    try (redis.clients.jedis.RedisClient pooled =
        redis.clients.jedis.RedisClient.create("127.0.0.1", port)) {
      assertThat(pooled.get("j:a")).isEqualTo("3");
      assertThat(pooled.get("j:none")).isNull();
    }
  }

  @ParameterizedTest
  @MethodSource("ports")
  void lettuce(int port) {
    try (RedisClient client = RedisClient.create("redis://127.0.0.1:" + port)) {
      RedisCommands<String, String> redis = client.connect().sync();

      assertThat(redis.setex("l:a", 1000, "1")).isEqualTo("OK");
      assertThat(redis.get("l:none")).isNull();
      redis.multi();
      redis.incr("l:a");
      assertThat(redis.exec()).containsExactly(2L);
      assertThat(ScanIterator.scan(redis, ScanArgs.Builder.matches("[kl]:*")).stream())
          .containsExactly("l:a");
      assertThat(redis.command()).isNotEmpty();
    }
  }

  @ParameterizedTest
  @MethodSource("ports")
  void redisCliAndRedisBenchmark(int port) {
    Tool.need("command -v redis-cli redis-benchmark");
    String p = Integer.toString(port);

    assertThat(Tool.run("redis-cli", "-p", p, "set", "cli", "a b").output()).isEqualTo("OK\n");
    assertThat(Tool.run("redis-cli", "-p", p, "get", "cli").output()).isEqualTo("a b\n");
    Tool benchmark =
        Tool.run("redis-benchmark", "-p", p, "-t", "get,set,incr,mset", "-n", "2000", "-q");
    assertThat(benchmark.status()).as(benchmark.output()).isZero();
    assertThat(benchmark.output()).contains("MSET").doesNotContainIgnoringCase("error");
    assertThat(Client.ask(port, "get counter:__rand_int__")).contains("|2000|");
  }
}
