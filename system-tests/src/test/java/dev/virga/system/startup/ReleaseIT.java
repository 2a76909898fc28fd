package dev.virga.system.startup;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Http;
import dev.virga.system.rig.Tool;
import dev.virga.system.rig.VirgaProcess;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The ways in which users get Virga. Each directory has a space in its name. */
class ReleaseIT {
  @TempDir Path scratch;

  /** This JDK, and the newest one that is installed beside it. */
  static Stream<Path> javaHomes() throws IOException {
    Path own = Path.of(System.getProperty("java.home"));
    try (Stream<Path> siblings = Files.list(own.getParent())) {
      return Stream.concat(
          Stream.of(own),
          siblings
              .filter(
                  home ->
                      home.toString().contains("-25-")
                          && Files.isExecutable(home.resolve("bin/java")))
              .limit(1))
          .toList()
          .stream();
    }
  }

  @ParameterizedTest
  @MethodSource("javaHomes")
  void theArchiveRunsDevAndPrintsNoWarning(Path javaHome) throws IOException {
    Path home = Files.createDirectory(scratch.resolve("my tools"));
    assertThat(
            Tool.run(
                "sh",
                "-c",
                "tar -xzf ../dist/target/virga-*.tar.gz --strip-components=1 -C \"$0\"",
                home.toString()))
        .isEqualTo(new Tool(0, ""));
    assertThat(home.resolve("completions/virga.bash")).content().contains("bigkeys");

    String errors =
        runDev(home, builder -> builder.environment().put("JAVA_HOME", javaHome.toString()));

    assertThat(errors.lines()).allMatch(line -> line.contains(" INFO "));
  }

  /** Of the files as they are now: a real clone would pass whatever is not yet committed. */
  @Test
  @Tag("long")
  void aFreshCloneBuildsAndRuns() throws IOException {
    Tool.need("git -C .. rev-parse HEAD && command -v mvn");
    Path clone = scratch.resolve("my clone");
    Tool files =
        Tool.run("git", "-C", "..", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    assertThat(files.status()).as(files.output()).isZero();
    for (String name : Splitter.on('\0').omitEmptyStrings().split(files.output())) {
      Path file = VirgaProcess.CHECKOUT.resolve(name);
      if (Files.isRegularFile(file)) {
        Files.createDirectories(clone.resolve(name).getParent());
        Files.copy(file, clone.resolve(name), StandardCopyOption.COPY_ATTRIBUTES);
      }
    }
    Path jar = clone.resolve("dist/target/lib/virga.jar");
    assertThat(jar).doesNotExist();

    String errors =
        runDev(clone, builder -> builder.environment().put("JAVA_TOOL_OPTIONS", "-XX:+UseG1GC"));

    assertThat(errors).contains("virga: building").doesNotContain("[0m");
    assertThat(jar).isNotEmptyFile();
  }

  private static String runDev(Path home, Consumer<ProcessBuilder> setUp) {
    try (VirgaProcess dev =
        new VirgaProcess(
            setUp.andThen(
                builder -> builder.command().set(0, home.resolve("bin/virga").toString())),
            List.of("dev", "-p", "0", "--zk-port", "0"))) {
      assertThat(Client.ask(dev.awaitReady(), "set k 0 0 1|v|get k"))
          .isEqualTo("STORED|VALUE k 0 1|v|END");
      int httpPort =
          Integer.parseInt(dev.output().replaceFirst("(?s).*http://127.0.0.1:([0-9]+).*", "$1"));
      assertThat(Http.fetch(new InetSocketAddress(httpPort), "/metrics"))
          .contains("virga_requests_total");
      dev.signal("TERM");
      assertThat(dev.awaitExit()).isZero();
      return dev.errors();
    }
  }
}
