package dev.virga.system.startup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.admin.option.Units;
import dev.virga.system.rig.Tool;
import dev.virga.system.rig.VirgaProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What real JVMs make of the flags that {@code bin/virga} gives them. The jar is empty. */
class LauncherTest {
  @TempDir static Path home;

  @BeforeAll
  static void install() throws IOException {
    Files.copy(
        VirgaProcess.CHECKOUT.resolve("bin/virga"),
        Files.createDirectory(home.resolve("bin")).resolve("virga"));
    Path jar = Files.createDirectory(home.resolve("lib")).resolve("virga.jar");
    new JarOutputStream(Files.newOutputStream(jar), new Manifest()).close();
    Files.writeString(home.resolve("options"), "# -Xmx1m\r\n-XX:+UseG1GC\r\n-Xms700m\r\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "node; A=; Serial; 216",
        "node; JAVA_TOOL_OPTIONS=-XX:+UseG1GC; G1; 216",
        "admin; _JAVA_OPTIONS=-XX:+UseParallelGC; Parallel; 512",
        "dev; JDK_JAVA_OPTIONS=\"-XX:+UseZGC\"; Z; 1672",
        "node; JDK_JAVA_OPTIONS=@options; G1; 701",
        "node; JAVA_TOOL_OPTIONS=-XX:+UseG1GC|VIRGA_JAVA_OPTS=-XX:+UseParallelGC; Parallel; 216",
        "node; JAVA_TOOL_OPTIONS=-XX:+UseG1GC|VIRGA_JAVA_OPTS=-XX:-UseG1GC; Serial; 216",
        "node; VIRGA_JAVA_OPTS=-XX:+UseGCOverheadLimit -XX:+DisableExplicitGC; Serial; 216",
        "node; VIRGA_JAVA_OPTS=-Xms512m; Serial; 513",
        "bench; JAVA_TOOL_OPTIONS=-XX:InitialHeapSize=1g; Serial; 1025",
        "router; _JAVA_OPTIONS=-Xms8m; Serial; 1024",
        "node; JAVA_TOOL_OPTIONS=-Xmn300M; Serial; 516",
        "router; _JAVA_OPTIONS=-Xmx20m; Serial; 20",
        "router; JAVA_TOOL_OPTIONS=-XX:MaxHeapSize=2g; Serial; 2048",
        "router; JAVA_TOOL_OPTIONS=-XX:MaxRAM=4g -XX:MaxRAMPercentage=75.0; Serial; 3072",
        "router; JAVA_TOOL_OPTIONS=-XX:MaxRAM=512m; Serial; 256",
        "node -m 1g; JAVA_TOOL_OPTIONS=-XX:MaxRAM=1302m; Serial; 100"
      })
  void theUsersJvmFlagsWinAndTheRestMakeRoom(
      String arguments, String variables, String collector, long heapMegabytes) throws IOException {
    for (Path java : ReleaseIT.javaHomes().toList()) {
      String flags = launch(java, variables, arguments.split(" "));

      assertThat(flags).contains("-XX:+Use" + collector + "GC").doesNotContain("arning");
      assertThat(heapMegabytes(flags)).isBetween(heapMegabytes, heapMegabytes + 8);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"8192", "08192", "8g", "1.5G", "2 GiB", "512mb", "4194304k", ".01t"})
  void itReadsSizesAsTheProgramDoes(String size) {
    long wanted = 4 * (48 + new Units.Megabytes().convert(size) / 16 + 2);

    assertThat(heapMegabytes(launch("A=", "node", "-m", size))).isBetween(wanted, wanted + 2);
  }

  @ParameterizedTest
  @CsvSource({
    "VIRGA_MEMORY=1g|VIRGA_MAX_ITEM_SIZE=16m, node, 576",
    "VIRGA_MEMORY=8g, node -Mm1g --max-item-size=16777216, 576",
    "A=, dev --nodes=2 --memory=1g -I 16384K, 2176",
    "A=, node -m lots -I 1.2.3, 216"
  })
  void itFindsThemWhereverTheProgramDoes(String variables, String arguments, long heapMegabytes) {
    assertThat(heapMegabytes(launch(variables, arguments.split(" ")))).isEqualTo(heapMegabytes);
  }

  @Test
  void itWarnsOfItemsThatCannotFitTheMemoryLimit() {
    assertThat(launch("JAVA_TOOL_OPTIONS=-XX:MaxRAM=1g", "node", "-m", "1g"))
        .contains("will not fit in the memory limit of 1024 MB; lower -m");
    assertThat(launch("JAVA_TOOL_OPTIONS=-XX:MaxDirectMemorySize=10M", "node"))
        .contains("will not fit in -XX:MaxDirectMemorySize of 10 MB; lower -m");
  }

  private static String launch(String variables, String... arguments) {
    return launch(Path.of(System.getProperty("java.home")), variables, arguments);
  }

  private static String launch(Path java, String variables, String... arguments) {
    List<String> command =
        new ArrayList<>(List.of("env", "-i", "PATH=" + System.getenv("PATH"), "JAVA_HOME=" + java));
    command.addAll(List.of(variables.split("\\|")));
    command.addAll(
        List.of(
            "sh",
            "-c",
            "cd \"$0\" && VIRGA_JAVA_OPTS=\"$VIRGA_JAVA_OPTS -XX:+PrintCommandLineFlags\" exec sh bin/virga \"$@\"",
            home.toString()));
    command.addAll(List.of(arguments));
    Tool jvm = Tool.run(command.toArray(String[]::new));
    assertThat(jvm.output()).as("the JVM has started").contains("no main manifest attribute");
    return jvm.output();
  }

  private static long heapMegabytes(String flags) {
    Matcher size = Pattern.compile("(?s).*-XX:MaxHeapSize=([0-9]+) ").matcher(flags);
    assertThat(size.find()).as(flags).isTrue();
    return Long.parseLong(size.group(1)) >> 20;
  }
}
