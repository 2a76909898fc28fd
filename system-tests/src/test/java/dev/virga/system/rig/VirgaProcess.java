package dev.virga.system.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** A real process, started through {@code bin/virga}. */
public final class VirgaProcess implements AutoCloseable {
  public static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

  /** Many JVMs share few cores in these tests, and the optimising compiler would take them all. */
  private static final String THRIFTY = "-XX:TieredStopAtLevel=1 ";

  private static final Path LOGS =
      Path.of("target", "process-logs", Long.toString(ProcessHandle.current().pid()));
  private static final AtomicInteger STARTED = new AtomicInteger();

  private final Process process;
  private final Path output;
  private final Path errors;

  public VirgaProcess(Consumer<ProcessBuilder> setUp, List<String> arguments) {
    String name =
        STARTED.incrementAndGet() + "-" + (arguments.isEmpty() ? "none" : arguments.get(0));
    try {
      output = Files.createDirectories(LOGS).resolve(name + ".out").toAbsolutePath();
      errors = LOGS.resolve(name + ".err").toAbsolutePath();
      ProcessBuilder builder =
          new ProcessBuilder(CHECKOUT.resolve("bin/virga").toString())
              .redirectOutput(output.toFile())
              .redirectError(errors.toFile());
      builder.command().addAll(arguments);
      builder.environment().put("VIRGA_JAVA_OPTS", THRIFTY);
      builder.environment().put("VIRGA_WARM_UP", "0");
      setUp.accept(builder);
      process = builder.start();
      process.getOutputStream().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static VirgaProcess start(String arguments) {
    return start("", arguments);
  }

  public static VirgaProcess start(String javaOptions, String arguments) {
    return new VirgaProcess(
        builder -> builder.environment().put("VIRGA_JAVA_OPTS", THRIFTY + javaOptions),
        Splitter.on(' ').omitEmptyStrings().splitToList(arguments));
  }

  /** Returns the port of the ready line. */
  public int awaitReady() {
    await("the process is ready")
        .until(
            () -> {
              assertThat(process.isAlive()).as("alive; its errors: %s", errors()).isTrue();
              return output().matches("(?s).*ready on \\S+\n.*");
            });
    return Integer.parseInt(output().replaceFirst("(?s).*ready on \\S+:([0-9]+)\n.*", "$1"));
  }

  public int awaitExit() {
    return Timeouts.join(process.onExit()).exitValue();
  }

  public String output() {
    return read(output);
  }

  public String errors() {
    return read(errors);
  }

  public long peakResidentMegabytes() {
    return Long.parseLong(
            read(Path.of("/proc/" + process.pid() + "/status"))
                .replaceFirst("(?s).*VmHWM:\\s*([0-9]+).*", "$1"))
        >> 10;
  }

  public void signal(String name) {
    assertThat(Tool.run("sh", "-c", "kill -" + name + " " + process.pid()).status()).isZero();
  }

  /** As {@code kill -9}. */
  public void kill() {
    process.destroyForcibly();
    awaitExit();
  }

  @Override
  public void close() {
    kill();
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
