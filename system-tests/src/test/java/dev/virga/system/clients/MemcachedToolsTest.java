package dev.virga.system.clients;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.system.rig.Client;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Tool;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Programs written for memcached, unmodified. */
class MemcachedToolsTest {
  private static final String MEMCACHED_TOOL = "/usr/share/memcached/scripts/memcached-tool";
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
          Tool.run("memccapable", "-t", "30", "-h", "127.0.0.1", "-p", Integer.toString(port));

      assertThat(python.output())
          .isEqualTo("True False 7 True\n{'a': b'7', 'b': b'2'} b'1.15.0-virga' 2\n");
      assertThat(memccapable.output()).contains("ascii cas", "binary getkq", "All tests passed");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void monitoringToolsShowTheItems(boolean throughRouter) {
    Tool.need("command -v memcstat && test -x " + MEMCACHED_TOOL);
    try (TestCluster cluster = TestCluster.of(throughRouter ? 3 : 1)) {
      int port =
          (throughRouter ? cluster.routers.get(0).address() : cluster.nodes.get(0).address())
              .getPort();
      String address = "127.0.0.1:" + port;
      List<String> keys = IntStream.range(0, 500).mapToObj(i -> ":1:k" + i).toList();
      Client.ask(port, keys.stream().map(k -> "set " + k + " 7 0 1|v").collect(joining("|")));

      assertThat(Tool.run(MEMCACHED_TOOL, address, "display").output())
          .containsPattern("\n +1 +8B +0s +\\d+ +500 +no +0 ");
      assertThat(Tool.run(MEMCACHED_TOOL, address, "settings").output())
          .containsPattern("tcpport +" + port);
      assertThat(Tool.run(MEMCACHED_TOOL, address, "dump").output().lines())
          .containsAll(keys.stream().map(key -> "add " + key + " 7 0 1").toList());
      assertThat(Tool.run("memcdump", "--servers=" + address).output().lines())
          .containsExactlyInAnyOrderElementsOf(keys);
      assertThat(Tool.run("memcstat", "--servers=" + address).output()).contains("curr_items: 500");
      assertThat(Tool.run("memcstat", "--binary", "--servers=" + address).output())
          .contains("curr_items: 500");
    }
  }
}
