package dev.virga.transport.security;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class FailedLoginsTest {
  private final List<String> log = new ArrayList<>();
  private final ArrayDeque<Runnable> periodEnds = new ArrayDeque<>();
  private final FailedLogins failures = new FailedLogins("login", log::add, periodEnds::add);

  @Test
  void aNameStaysOneShortWord() {
    failures.note("web\n\u001b[2J from elsewhere", "10.0.0.1");
    failures.note("x".repeat(8000), "10.0.0.1");

    assertThat(log.get(0))
        .isEqualTo("Failed login from 10.0.0.1 as web\\x0a\\x1b[2J\\x20from\\x20elsewhere");
    assertThat(log.get(1)).hasSizeLessThan(200);
  }

  @Test
  void aFloodIsCountedInFullAndLoggedInPart() {
    for (int i = 0; i < 1000; i++) {
      failures.note("web", "10.0.0.1");
    }
    periodEnds.remove().run();
    failures.note("ops", "10.0.0.2");

    assertThat(failures.count()).isEqualTo(1001);
    assertThat(log)
        .hasSize(22)
        .endsWith("980 more failed logins in 10 s", "Failed login from 10.0.0.2 as ops");
  }
}
