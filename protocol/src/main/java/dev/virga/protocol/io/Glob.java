package dev.virga.protocol.io;

import dev.virga.engine.api.Slice;

/**
 * A pattern in which {@code *} is any run of bytes, {@code ?} one byte, and {@code \} escapes.
 *
 * @param hasClasses whether {@code [a-c]} and {@code [^x]} are one byte too, as in Redis
 */
public record Glob(Slice pattern, boolean hasClasses) {
  public Glob(Slice pattern) {
    this(pattern, false);
  }

  /** In time proportional to the two lengths multiplied, whatever the pattern. */
  public boolean matches(Slice name) {
    int at = 0;
    int next = 0;
    int afterStar = -1;
    int starredUpTo = 0;
    while (at < name.length()) {
      if (next < pattern.length() && pattern.at(next) == '*') {
        afterStar = ++next;
        starredUpTo = at;
        continue;
      }
      int following = next < pattern.length() ? matchOne(next, name.at(at)) : -1;
      if (following >= 0) {
        next = following;
        at++;
      } else if (afterStar >= 0) {
        next = afterStar;
        at = ++starredUpTo;
      } else {
        return false;
      }
    }
    while (next < pattern.length() && pattern.at(next) == '*') {
      next++;
    }
    return next == pattern.length();
  }

  /** Where the pattern goes on if its part at {@code index} takes this byte, or else -1. */
  private int matchOne(int index, byte actual) {
    if (pattern.at(index) == '\\' && index + 1 < pattern.length()) {
      return pattern.at(index + 1) == actual ? index + 2 : -1;
    }
    if (hasClasses && pattern.at(index) == '[') {
      return matchClass(index + 1, actual & 0xFF);
    }
    return pattern.at(index) == '?' || pattern.at(index) == actual ? index + 1 : -1;
  }

  private int matchClass(int start, int actual) {
    boolean negated = start < pattern.length() && pattern.at(start) == '^';
    boolean found = false;
    int at = negated ? start + 1 : start;
    for (; at < pattern.length() && pattern.at(at) != ']'; at++) {
      at += pattern.at(at) == '\\' && at + 1 < pattern.length() ? 1 : 0;
      int first = pattern.at(at) & 0xFF;
      at += at + 2 < pattern.length() && pattern.at(at + 1) == '-' ? 2 : 0;
      int last = pattern.at(at) & 0xFF;
      found |= actual >= Math.min(first, last) && actual <= Math.max(first, last);
    }
    return found == negated ? -1 : Math.min(at + 1, pattern.length());
  }
}
