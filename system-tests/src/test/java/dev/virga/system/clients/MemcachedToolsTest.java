package dev.virga.system.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Tool;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Programs written for memcached, unmodified. */
class MemcachedToolsTest {
  private static final String PYMEMCACHE =
      """
      import sys
      from pymemcache.client.base import Client
      cache = Client(("127.0.0.1", int(sys.argv[1])))
      cache.set_many({"a": "1", "b": "2"})
      value, cas = cache.gets("a")
      print(cache.cas("a", "5", cas), cache.cas("a", "6", cas), cache.incr("a", 2), cache.touch("b", 60, noreply=False))
      print(cache.get_many(["a", "b", "c"]), cache.version(), cache.stats()[b"curr_items"])
      """;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void memccapableAndPymemcacheWork(boolean throughRouter) {
    Tool.need("command -v memccapable && /usr/bin/python3 -c 'import pymemcache'");
    try (TestCluster cluster = TestCluster.of(throughRouter ? 3 : 1)) {
      int port =
          (throughRouter ? cluster.routers.get(0).address() : cluster.nodes.get(0).address())
              .getPort();

      Tool python = Tool.run("/usr/bin/python3", "-c", PYMEMCACHE, Integer.toString(port));
      Tool memccapable =
          Tool.run(
              "memccapable", "-a", "-t", "30", "-h", "127.0.0.1", "-p", Integer.toString(port));

      assertThat(python.output())
          .isEqualTo("True False 7 True\n{'a': b'7', 'b': b'2'} b'1.15.0-virga' 2\n");
      assertThat(memccapable.output()).contains("All tests passed");
    }
  }
}
