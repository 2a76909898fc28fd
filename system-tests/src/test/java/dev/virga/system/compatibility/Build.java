package dev.virga.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.base.Splitter;
import dev.virga.system.rig.Tool;
import dev.virga.system.rig.VirgaProcess;
import java.nio.file.Files;
import java.nio.file.Path;

/** A built checkout of Virga. */
record Build(Path home) {
  static final Build CURRENT = new Build(VirgaProcess.CHECKOUT);

  private static final String RELEASE_COMMIT = "96c4cf1";

  /** Builds it the first time. Skips the test in a clone that lacks its commit. */
  static Build lastRelease() {
    boolean present =
        Tool.run("sh", "-c", "git -C .. cat-file -e " + RELEASE_COMMIT + "^{commit}").status() == 0;
    if (!present) {
      System.out.println("Skipped a check against " + RELEASE_COMMIT + ", which this clone lacks.");
    }
    assumeTrue(present, "the clone has " + RELEASE_COMMIT);
    Build release = new Build(Path.of("target", "release-" + RELEASE_COMMIT).toAbsolutePath());
    if (!Files.exists(release.libraries().resolve("virga.jar"))) {
      String script =
          "mkdir -p \"$0\" && git -C .. archive $1 | tar -xC \"$0\" && \"$0/bin/virga\" --version";
      Tool built = Tool.run("sh", "-c", script, release.home.toString(), RELEASE_COMMIT);
      assertThat(built.status()).as(built.output()).isZero();
    }
    return release;
  }

  Path libraries() {
    return home.resolve("dist/target/lib");
  }

  VirgaProcess start(String arguments) {
    return new VirgaProcess(
        builder -> builder.command().set(0, home.resolve("bin/virga").toString()),
        Splitter.on(' ').splitToList(arguments));
  }

  /** The output of a command that must succeed. */
  String run(String arguments) {
    try (VirgaProcess process = start(arguments)) {
      assertThat(process.awaitExit()).as("%s: %s", arguments, process.errors()).isZero();
      return process.output();
    }
  }
}
