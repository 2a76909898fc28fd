package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The JVM ignores a compiler flag whose method has been renamed. */
class CompilerFlagsTest {
  static Stream<Arguments> methods() throws IOException {
    return Pattern.compile("((?:dev|io|java|jdk)\\.[\\w.]+)::(\\w+|\\*)")
        .matcher(Files.readString(Path.of("../bin/virga")))
        .results()
        .map(name -> Arguments.of(name.group(1), name.group(2)));
  }

  @ParameterizedTest
  @MethodSource("methods")
  void eachMethodThatTheLauncherNamesExists(Class<?> type, String method) {
    assertThat(type.getDeclaredMethods())
        .extracting(Method::getName)
        .anyMatch(name -> method.equals("*") || method.equals(name));
  }
}
