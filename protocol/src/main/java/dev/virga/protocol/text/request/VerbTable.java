package dev.virga.protocol.text.request;

import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Spellings;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the verb of a line. A command is known by its first words and by how many it has. */
final class VerbTable {
  /** The verbs that share a first word. Collections have several, told apart by the second. */
  private static final class Family {
    final Spellings<Verb> members = new Spellings<>();
    @Nullable Verb sole;
    int minWords = Integer.MAX_VALUE;
    int maxWords;
  }

  private static final Spellings<Family> FAMILIES = new Spellings<>();

  static {
    Map<String, Family> families = new HashMap<>();
    for (Verb verb : EnumSet.complementOf(EnumSet.of(Verb.UNKNOWN))) {
      String[] words = verb.spelling().split(" ", 2);
      Family family = families.computeIfAbsent(words[0], unused -> new Family());
      family.minWords = Math.min(family.minWords, verb.minWords);
      family.maxWords = Math.max(family.maxWords, verb.maxWords);
      if (words.length == 1) {
        family.sole = verb;
      } else {
        family.members.put(words[1], verb);
      }
    }
    families.forEach(FAMILIES::put);
  }

  private VerbTable() {}

  /** Takes the verb's words off the line, or throws a {@link Refusal}. */
  static Verb take(Words words) {
    int count = words.count();
    Family family = count == 0 ? null : words.lookUp(FAMILIES);
    if (family == null) {
      throw Refusal.UNKNOWN;
    }
    if (family.sole != null) {
      if (!family.sole.takes(count)) {
        throw Refusal.UNKNOWN;
      }
      return family.sole;
    }
    if (count < family.minWords || count > family.maxWords) {
      throw Refusal.UNKNOWN;
    }
    Verb verb = words.lookUp(family.members);
    if (verb == null
        || !verb.takes(count)
        || (words.count() > 0 && words.peek(0).length() > Store.MAX_KEY_BYTES)) {
      throw Refusal.BAD_FORMAT;
    }
    return verb;
  }
}
