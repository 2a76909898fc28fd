package dev.virga.system.startup;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.znode.Directory;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.Secrets;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import dev.virga.system.rig.VirgaProcess;
import dev.virga.transport.security.Tls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code virga zookeeper} as a process. */
class ZooKeeperServerIT {
  @TempDir Path scratch;

  @Test
  void itExitsWhenItCanNoLongerWriteItsLog() throws IOException {
    Path data = scratch.resolve("data");
    try (VirgaProcess server = VirgaProcess.start("zookeeper -p 0 --data-dir " + data)) {
      ClusterConfig config = new ClusterConfig(Ports.address(server.awaitReady()), "test");
      Files.move(data, scratch.resolve("unmounted"));

      Directory firstSession = new Directory(config, Timeouts.PATIENCE);
      assertThat(server.awaitExit()).isEqualTo(1);
      firstSession.close();

      assertThat(server.errors()).contains("ZooKeeper has stopped: it cannot write to " + data);
    }
  }

  @Test
  void anEnsembleWaitsForItsNamesSpeaksOnlyTlsAndHasASuperuser() throws IOException {
    Tls.Identity own = Secrets.certificate(scratch, "own", "IP:127.0.0.1,DNS:one,DNS:two");
    Tls.Identity foreign = Secrets.certificate(scratch, "foreign", "IP:127.0.0.1");
    String trusting = " --zk-tls-ca " + own.certificate();
    String showing = " --zk-tls-cert " + own.certificate() + " --zk-tls-key " + own.key();
    Path hosts = Files.writeString(scratch.resolve("hosts"), "127.0.0.1 localhost one\n");
    Path superuser = Files.writeString(scratch.resolve("super"), "root:secret\n");
    String jvm = "-Djdk.net.hosts.file=" + hosts + " -Djava.io.tmpdir=" + scratch;
    String flags =
        "zookeeper -p 0 --ensemble one:%d:%d,two:%d:%d, --zk-tls-client-auth --super-auth-file %s"
                .formatted(Ports.free(), Ports.free(), Ports.free(), Ports.free(), superuser)
            + trusting
            + showing;
    try (VirgaProcess one = VirgaProcess.start(jvm, flags + " --id 1");
        VirgaProcess two = VirgaProcess.start(jvm, flags + " --id 2")) {
      await("it misses its name").until(() -> two.errors().contains("waits until it does"));
      Files.writeString(hosts, "127.0.0.1 two\n", APPEND);
      ClusterConfig config =
          new ClusterConfig(
              Ports.address(one.awaitReady()) + "," + Ports.address(two.awaitReady()),
              "test",
              TestCluster.PATIENT,
              "virga:lost",
              new Tls(own, own.certificate(), false, null)::context);

      try (Node node =
          Node.start(
              new NodeConfig(TestCluster.listenOn(0), TestCluster.ENGINE)
                  .joining(new NodeConfig.Joining(config, null, false)))) {
        Timeouts.join(node.ready());

        assertThat(Admin.run(config, "zk-auth" + trusting + showing).ok()).contains("protected");
        assertThat(
                Admin.run(config, "zk-auth off -y --zk-auth-file " + superuser + trusting + showing)
                    .ok())
            .contains("open to all");
        String briefly = "services --timeout 300ms";
        assertThat(Admin.run(config, briefly).errors()).contains("whether it needs --zk-tls-ca");
        assertThat(Admin.run(config, briefly + trusting).errors()).contains("TLS fails");
        assertThat(
                Admin.run(config, briefly + showing + " --zk-tls-ca " + foreign.certificate())
                    .errors())
            .contains("TLS fails");
      }
    }
  }
}
