package dev.virga.cluster.znode;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.zookeeper.data.Id;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RollTest {
  /** A letter is a password, and x one that ZooKeeper hides; a dash is none. */
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "a server without a password keeps it open, -, a, a -, 9999, true, -",
    "so does one with another password,         -, a, a x, 9999, true, -",
    "the last one to come closes it,            -, a, a ab,   0, true, a",
    "a lone server closes it,                   -, a,     ,   0, true, a",
    "one that has left may be restarting,       -, a,    a,   9, false, -",
    "but not for ever,                          -, a,    a,  10, false, a",
    "a password of one server waits longer,     -, a,     ,  59, false, -",
    "and closes it too in the end,              -, a,     ,  60, false, a",
    "a new password is let in at once,          a, ab,   a,   0, true, ab",
    "an old one stays while it is in use,      ab, b,   ab,  99, false, ab",
    "or may be,                                ab, b,    x,  99, false, ab",
    "or was a moment ago,                      ab, b,    b,   9, true, ab",
    "and then goes,                            ab, b,  b -,  10, false, b",
    "nothing opens a closed service,            a, a,  - x, 999, true, a",
    "a stranger leaves it alone,                x, a,     , 999, true, x"
  })
  void whoHoldsTheZnodes(
      String rule,
      String now,
      String own,
      String others,
      int seconds,
      boolean arrived,
      String next) {
    Map<String, Holders> byName = new HashMap<>();
    for (String other : others == null ? new String[0] : others.split(" ", -1)) {
      byName.put("server " + byName.size(), holders(other));
    }
    Roll roll = new Roll(holders(own), byName, Duration.ofSeconds(seconds), arrived);

    assertThat(roll.next(holders(now))).as(rule).isEqualTo(holders(next));
  }

  private static Holders holders(String letters) {
    return letters.equals("-")
        ? Holders.ANYONE
        : new Holders(
            Stream.of(letters.split(""))
                .map(letter -> new Id("digest", "virga:" + letter))
                .collect(toSet()));
  }
}
