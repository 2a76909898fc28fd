package dev.virga.system.commands;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Dialect;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.TestCluster;
import dev.virga.transport.ListenConfig;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Virga gives the replies that were recorded from real servers. */
class ConformanceTest {
  private static final ListenConfig STRICT = TestCluster.listenOn(0).with(Dialect.ARCUS);

  @TestFactory
  Stream<DynamicTest> onANode() throws IOException {
    Node node = Node.start(new NodeConfig(STRICT, TestCluster.ENGINE));
    return replayAll(node.address()).onClose(node::close);
  }

  @TestFactory
  Stream<DynamicTest> throughARouter() throws IOException {
    TestCluster cluster = TestCluster.of(3);
    return replayAll(
            cluster
                .addRouter(new RouterConfig(STRICT, cluster.config, TestCluster.PATIENT))
                .address())
        .onClose(cluster::close);
  }

  private static Stream<DynamicTest> replayAll(InetSocketAddress server) throws IOException {
    List<Transcript> cases = Transcript.loadAll();
    assertThat(cases).hasSizeGreaterThan(300);
    return cases.stream()
        .map(
            transcript ->
                DynamicTest.dynamicTest(
                    transcript.name(), () -> transcript.replay(server.getPort())));
  }
}
