package dev.virga.system.rig;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.awaitility.Awaitility;
import org.junit.platform.launcher.LauncherSession;
import org.junit.platform.launcher.LauncherSessionListener;

/** How long tests wait. JUnit finds it as a service, and so sets Awaitility's defaults. */
public final class Timeouts implements LauncherSessionListener {
  public static final Duration PATIENCE = Duration.ofSeconds(90);

  public static <T> T join(CompletableFuture<T> future) {
    return future.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }

  @Override
  public void launcherSessionOpened(LauncherSession session) {
    Awaitility.setDefaultTimeout(PATIENCE);
    Awaitility.setDefaultPollDelay(Duration.ZERO);
    Awaitility.setDefaultPollInterval(Duration.ofMillis(10));
    Awaitility.pollInSameThread(); // The conditions use the test's own clients.
    Awaitility.doNotCatchUncaughtExceptionsByDefault();
  }
}
