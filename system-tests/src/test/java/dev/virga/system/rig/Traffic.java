package dev.virga.system.rig;

import static org.awaitility.Awaitility.await;

import com.google.common.util.concurrent.Uninterruptibles;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** Writes and reads through some servers in the background, and notes whatever goes wrong. */
public final class Traffic implements AutoCloseable {
  private final List<String> failures = new CopyOnWriteArrayList<>();
  private final AtomicLong rounds = new AtomicLong();
  private final List<Thread> threads;
  private volatile boolean stopped;

  public Traffic(List<Integer> ports) {
    threads = ports.stream().map(port -> new Thread(() -> run(port))).toList();
    threads.forEach(Thread::start);
    awaitMore();
  }

  public List<String> failures() {
    return failures;
  }

  public void awaitMore() {
    long enough = rounds.get() + 200;
    await("there has been some traffic").until(() -> rounds.get() >= enough || !failures.isEmpty());
  }

  @Override
  public void close() {
    stopped = true;
    threads.forEach(Uninterruptibles::joinUninterruptibly);
  }

  private void run(int port) {
    try (Client client = new Client(port)) {
      for (int round = 0; !stopped; round++) {
        String key = "traffic:" + port + "-" + round % 100;
        String stored = client.set(key, "v" + round);
        String read = client.get(key);
        if (!stored.equals("STORED") || (read != null && !read.equals("v" + round))) {
          failures.add(key + ": " + stored + ", then " + read);
        }
        rounds.incrementAndGet();
        LockSupport.parkNanos(1_000_000);
      }
    } catch (RuntimeException | AssertionError e) {
      failures.add(e.toString());
    }
  }
}
