package dev.virga.transport.warmup;

import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;

/**
 * Requests of one kind, ready to be sent.
 *
 * @param resp whether they are in RESP, or else in text
 * @param batches each is written at once, and has at least one reply
 */
public record Scene(boolean resp, List<Slice> batches) {
  /**
   * Writes a scene down. A request is given as its words, of which lists are spread and empty ones
   * left out.
   */
  static final class Writer {
    private final boolean resp;
    private final List<Slice> batches = new ArrayList<>();
    private final StringBuilder batch = new StringBuilder();

    Writer(boolean resp) {
      this.resp = resp;
    }

    /** Adds {@code count} steps, which are numbered from 0, in batches of {@code depth}. */
    Writer repeat(int count, int depth, IntConsumer step) {
      for (int i = 0; i < count; i++) {
        step.accept(i);
        if ((i + 1) % depth == 0 || i + 1 == count) {
          batches.add(Slice.of(batch.toString()));
          batch.setLength(0);
        }
      }
      return this;
    }

    Writer say(Object... given) {
      List<Object> words = new ArrayList<>();
      for (Object word : given) {
        words.addAll(word instanceof List<?> several ? several : List.of(word));
      }
      words.removeIf(""::equals);
      if (resp) {
        batch.append('*').append(words.size()).append("\r\n");
      }
      for (int i = 0; i < words.size(); i++) {
        String word = words.get(i).toString();
        if (resp) {
          batch.append('$').append(word.length()).append("\r\n");
        }
        batch.append(word).append(resp || i == words.size() - 1 ? "\r\n" : " ");
      }
      return this;
    }

    Scene done() {
      return new Scene(resp, List.copyOf(batches));
    }
  }
}
