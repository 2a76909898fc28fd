package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A login by a client that shares no code with ours. */
class LoginIT {
  @TempDir Path scratch;

  @Test
  void theOfficialClientLogsIn() throws IOException {
    Path users = Secrets.userFile(scratch, Map.of("web", "kv"));
    try (VirgaProcess node = VirgaProcess.start("node -p 0 --users " + users)) {
      Tool client =
          Tool.run(
              Path.of(System.getProperty("java.home"), "bin", "java").toString(),
              "-cp",
              "target/newer-arcus-client/*:target/lib/*",
              "src/test/resources/programs/NewerArcusClient.java",
              Integer.toString(node.awaitReady()),
              "web",
              Secrets.PASSWORD);

      assertThat(client.output()).contains("stored true", "read hello");
      assertThat(node.errors()).isEmpty();
    }
  }
}
