package dev.virga.transport.security;

import com.google.common.base.Splitter;
import dev.virga.protocol.command.Right;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One line of a user file. */
public record User(String name, Verifier verifier, Set<Right> rights) {
  private static final String ALL = "all";
  private static final String NONE = "none";

  public User {
    if (!name.matches("[A-Za-z0-9_][A-Za-z0-9_.@-]{0,63}")) {
      throw new IllegalArgumentException("a user's name is 1 to 64 letters, digits and '_.@-'");
    }
  }

  /**
   * Reads a list such as {@code kv,btree}. {@code all} is every right but that of cluster members,
   * and {@code read}, which would add nothing.
   */
  public static Set<Right> parseRights(String list) {
    Set<Right> rights = EnumSet.noneOf(Right.class);
    for (String word :
        Splitter.on(',').trimResults().omitEmptyStrings().split(list.toLowerCase(Locale.ROOT))) {
      if (word.equals(ALL)) {
        rights.addAll(EnumSet.complementOf(EnumSet.of(Right.READ, Right.CLUSTER)));
      } else if (!word.equals(NONE)) {
        rights.add(
            Stream.of(Right.values())
                .filter(right -> right.toString().equals(word))
                .findFirst()
                .orElseThrow(
                    () ->
                        new IllegalArgumentException(
                            "the rights must be among "
                                + List.of(Right.values())
                                + ", all and none")));
      }
    }
    return rights;
  }

  public User with(Verifier another) {
    return new User(name, another, rights);
  }

  public String rightsList() {
    return rights.isEmpty()
        ? NONE
        : rights.stream().sorted().map(Right::toString).collect(Collectors.joining(","));
  }
}
