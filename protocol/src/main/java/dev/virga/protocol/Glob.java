package dev.virga.protocol;

import dev.virga.engine.api.Slice;

/** A pattern in which {@code *} is any run of bytes, {@code ?} one byte, and {@code \} escapes. */
public record Glob(Slice pattern) {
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
    return pattern.at(index) == '?' || pattern.at(index) == actual ? index + 1 : -1;
  }
}
