package dev.virga.system.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.UncheckedIOException;

/** What another program printed, errors included, and how it ended. */
public record Tool(int status, String output) {
  public static Tool run(String... command) {
    try {
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      process.getOutputStream().close();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      return new Tool(Timeouts.join(process.onExit()).exitValue(), output);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Skips the test where a program is missing, but fails it in CI, which installs them all. */
  public static void need(String shellCheck) {
    boolean present = run("sh", "-c", shellCheck).status() == 0;
    assertThat(present || System.getenv("CI") == null)
        .as("in CI, `%s` succeeds", shellCheck)
        .isTrue();
    assumeTrue(present, shellCheck);
  }
}
