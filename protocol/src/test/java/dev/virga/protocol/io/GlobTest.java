package dev.virga.protocol.io;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Slice;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GlobTest {
  @Test
  void classesAreOnlyForRedisPatterns() {
    Slice pattern = Slice.of("[a-cx][^0]");

    assertThat(
            Stream.of("b1", "x1", "d1", "b0", "[a-cx][^0]")
                .filter(name -> new Glob(pattern, true).matches(Slice.of(name))))
        .containsExactly("b1", "x1");
    assertThat(new Glob(pattern).matches(pattern)).isTrue();
  }

  @Test
  void agreesWithARegularExpression() {
    Random random = new Random(1);
    Map<String, String> parts =
        Map.of("a", "a", "b", "b", "*", ".*", "?", ".", "\\*", "\\*", "\\\\", "\\\\");
    List<String> choices = parts.keySet().stream().sorted().toList();
    for (int i = 0; i < 20_000; i++) {
      List<String> pattern =
          random.ints(random.nextInt(6), 0, choices.size()).mapToObj(choices::get).toList();
      String name =
          random
              .ints(random.nextInt(6), 0, 6)
              .mapToObj(at -> "aabb*\\".substring(at, at + 1))
              .collect(Collectors.joining());

      assertThat(new Glob(Slice.of(String.join("", pattern))).matches(Slice.of(name)))
          .as("%s on %s", pattern, name)
          .isEqualTo(name.matches(pattern.stream().map(parts::get).collect(Collectors.joining())));
    }
  }
}
