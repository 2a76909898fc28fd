package dev.virga.protocol.io;

import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.List;

/** A list of keys or fields, read off the wire's own bytes as they are needed. */
public record Names(Slice text, char separator) {
  /** Where the first name at or after {@code from} starts; the text's length if there is none. */
  public int startOf(int from) {
    int at = from;
    while (at < text.length() && text.at(at) == separator) {
      at++;
    }
    return at;
  }

  /** The name that starts here. */
  public Slice at(int start) {
    int end = text.indexOf(separator, start);
    return text.slice(start, end < 0 ? text.length() : end);
  }

  public boolean endsAt(int start) {
    return start >= text.length();
  }

  public List<Slice> toList() {
    List<Slice> names = new ArrayList<>();
    take(startOf(0), Integer.MAX_VALUE, names);
    return names;
  }

  /**
   * Adds up to {@code most} names from this start on to a list, and returns where the next starts.
   */
  public int take(int from, int most, List<Slice> names) {
    int start = from;
    for (int taken = 0; taken < most && !endsAt(start); taken++) {
      Slice name = at(start);
      names.add(name);
      start = startOf(start + name.length());
    }
    return start;
  }
}
