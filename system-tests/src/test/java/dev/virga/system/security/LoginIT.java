package dev.virga.system.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.system.rig.Secrets;
import dev.virga.system.rig.Tool;
import dev.virga.system.rig.VirgaProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A login by a client that shares no code with ours. */
class LoginIT {
  @TempDir Path scratch;

  @Test
  void aClientInPythonLogsInAndChecksTheServersSignature() throws IOException {
    Tool.need("command -v python3");
    Path users = Secrets.userFile(scratch, Map.of("web", "kv"));
    try (VirgaProcess node = VirgaProcess.start("node -p 0 --users " + users)) {
      Tool client =
          Tool.run(
              "python3",
              "src/test/resources/programs/scram_login.py",
              Integer.toString(node.awaitReady()),
              "web",
              Secrets.PASSWORD);

      assertThat(client.output()).isEqualTo("True SASL_OK STORED\n");
      assertThat(node.errors()).isEmpty();
    }
  }

  @Test
  void devSaysThatItIgnoresExportedUsers() {
    try (VirgaProcess dev =
        new VirgaProcess(
            builder -> builder.environment().put("VIRGA_USERS", "users.txt"),
            List.of("dev", "--nodes", "1", "-p", "0", "--zk-port", "0"))) {
      dev.awaitReady();
      dev.signal("TERM"); // So that it removes ZooKeeper's directory.
      dev.awaitExit();

      assertThat(dev.errors()).contains("Ignoring VIRGA_USERS");
    }
  }
}
