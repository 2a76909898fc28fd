package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.virga.system.rig.Client;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/** Makes requests, from any thread, and enters them in a {@link History}. */
final class Recorder {
  final History history = new History();
  final Queue<String> errors = new ConcurrentLinkedQueue<>();

  private final AtomicLong lastValue = new AtomicLong();

  void write(Client client, String key, boolean delete) {
    long value = lastValue.incrementAndGet();
    long start = System.nanoTime();
    String reply = delete ? client.ask("delete " + key) : client.set(key, Long.toString(value));
    long end = System.nanoTime();
    assertThat(reply).matches("STORED|DELETED|NOT_FOUND|SERVER_ERROR .*");
    boolean done = !reply.startsWith("SERVER_ERROR");
    if (!done) {
      errors.add(reply);
    }
    if (delete) {
      noteRemoval(key, done, start, end);
    } else {
      history.add(new History.Write(key, value, start, done ? end : History.NEVER));
    }
  }

  void read(Client client, List<String> keys) {
    long start = System.nanoTime();
    List<String> lines = Splitter.on('|').splitToList(client.ask("get " + String.join(" ", keys)));
    long end = System.nanoTime();
    Set<String> missed = new HashSet<>(keys);
    for (int i = 0; lines.get(i).startsWith("VALUE "); i += 2) {
      String key = lines.get(i).split(" ", 3)[1].intern();
      missed.remove(key);
      history.add(new History.Read(key, Long.parseLong(lines.get(i + 1)), start, end));
    }
    missed.forEach(key -> history.add(new History.Miss(key, start, end)));
  }

  void noteRemoval(String key, boolean done, long start, long end) {
    history.add(new History.Removal(key, start, end, done));
  }
}
