package dev.virga.protocol.resp;

import java.util.Map;
import java.util.regex.Pattern;

/** What to use in place of the Redis commands that Virga does not have. */
final class Alternatives {
  private static final Map<Pattern, String> ADVICE =
      Map.ofEntries(
          Map.entry(
              Pattern.compile("B?Z(ADD|CARD|COUNT|DIFF|INCRBY|INTER|LEX|M|POP|RAN|RE|SC|UNION).*"),
              "sorted sets; use a b+tree, ordered by its bkeys: BOP.INSERT, BOP.GET, BOP.POSITION, BOP.SMGET"),
          Map.entry(
              Pattern.compile(
                  "X(ACK|ADD|AUTOCLAIM|CLAIM|DEL|GROUP|INFO|LEN|PENDING|R|SETID|TRIM).*"),
              "streams; for a capped log, use a b+tree keyed by time: BOP.INSERT, BOP.GET"),
          Map.entry(
              Pattern.compile("[PS]?(UN)?SUBSCRIBE|S?PUBLISH|PUBSUB"),
              "pub/sub, and nothing in its place"),
          Map.entry(
              Pattern.compile("EVAL.*|SCRIPT|FCALL.*|FUNCTION"),
              "scripts; use MULTI with WATCH, or for a lock SET key value IFEQ old and DELEX key IFEQ value"),
          Map.entry(
              Pattern.compile("B[LR]M?POP.*|BLMOVE"), "blocking commands; poll with LPOP or RPOP"),
          Map.entry(
              Pattern.compile("LMOVE|LMPOP|RPOPLPUSH|SMOVE|S(DIFF|INTER|UNION).*"),
              "commands on several lists or sets; use those on one, in MULTI if need be"));

  private Alternatives() {}

  /** What follows Redis's own words for an unknown command; mostly nothing. */
  static String to(String capitals) {
    return ADVICE.entrySet().stream()
        .filter(advice -> advice.getKey().matcher(capitals).matches())
        .map(advice -> "- Virga has no " + advice.getValue())
        .findFirst()
        .orElse("");
  }
}
