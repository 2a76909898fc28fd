package dev.virga.system.redis;

import com.google.common.base.Splitter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Seeded Redis commands on a few keys, with edge values, and now and then a mistake. */
final class RandomCommands {
  /**
   * A word in lower case stands for one of its {@link #WORDS}, and one in brackets may be left out.
   */
  private static final List<String> FORMS =
      """
      HSET h e e; HSET h e e e e e e; HSET h e n; HMSET h e e e f; HSETNX h e e; HDEL h e [e] [e]; HGET h e
      HMGET h e [e] e; HGETALL h; HKEYS h; HVALS h; HLEN h; HEXISTS h e; HSTRLEN h e; HINCRBY h e n
      HINCRBYFLOAT h e f; HRANDFIELD h [i] [WITHVALUES]; HSCAN h 0 [MATCH_g] COUNT z
      LPUSH l e [e] [e]; RPUSH l e e [e] [e]; LPUSHX l e [e]; RPUSHX l e; LPOP l [i]; RPOP l [i]; LLEN l
      LRANGE l i i; LRANGE l 0 -1; LINDEX l i; LSET l i e; LINSERT l side e e; LREM l i e; LTRIM l i i
      LPOS l e [RANK_i] [COUNT_i] [MAXLEN_i]; RPUSH l a b a b a c a
      SADD s e [e] [e] e; SREM s e [e]; SMEMBERS s; SCARD s; SISMEMBER s e; SMISMEMBER s e [e]
      SRANDMEMBER s [i]; SPOP s count; SSCAN s 0 COUNT 1000 [MATCH_g]
      SET k e; SET k n; SET k f [KEEPTTL]; GET k; INCRBYFLOAT k f; INCRBY k n; MSETNX k e [k_e]; MGET k k
      SETBIT k bit flag; BITPOS k flag [i] [i] [unit]; BITCOUNT k [i_i] [unit]; BITOP op k k [k] [k]
      BITFIELD k [OVERFLOW_over] verb type bit m [GET_type_bit] [INCRBY_type_bit_n]; BITFIELD_RO k GET type bit
      BITFIELD k [OVERFLOW_over] INCRBY type bit n OVERFLOW over SET type bit m
      RENAME any any; RENAMENX any any; TOUCH any [any]; TYPE any; EXISTS any any; DEL any; KEYS g
      EXPIREAT any date [when]; PEXPIREAT any millis [when] [when]; EXPIRETIME any; PEXPIRETIME any; PERSIST any
      """
          .lines()
          .flatMap(Splitter.on("; ")::splitToStream)
          .toList();

  private static final Map<String, List<String>> WORDS =
      Map.ofEntries(
          words("h", "{t}h {t}h {t}h {t}h {t}h {t}h2 {t}k"),
          words("l", "{t}l {t}l {t}l {t}l {t}l {t}l2 {t}s"),
          words("s", "{t}s {t}s {t}s {t}s {t}s {t}s2 {t}h"),
          words("k", "{t}k {t}k {t}k2 {t}k2 {t}k3 {t}k3 {t}l2"),
          words("any", "{t}h {t}h2 {t}l {t}l2 {t}s {t}s2 {t}k {t}k2 {t}k3 {t}none"),
          words("i", "0 0 1 1 2 3 5 20 -1 -1 -2 -3 -7 -99 9223372036 x 01"),
          words("z", "0 x 5000 1000 1000"),
          words("count", "0 1000 1000 -1 x"),
          words(
              "n",
              "0 1 -1 7 200 -130 70000 4294967296 9223372036854775807 -9223372036854775807 1.5 +1"),
          // Redis saturates a signed field the wrong way when it is set to much less than these.
          words(
              "m",
              "0 1 -1 7 200 -130 70000 4294967296 9223372036854775807 -4611686018427387904 1.5"),
          words(
              "f",
              "0.1 0.2 -0.3 1e3 5. .5 3.0e-5 1e-20 123456789.123456789 -1e19 0x1.8p1 inf nan 1e5000 1e-5000 1e 10"),
          words("g", "* a* *b [ab] ? {t}[hl]* *2"),
          words("side", "BEFORE after AFTER beside"),
          words("bit", "0 1 7 8 13 64 100 #0 #1 #3 -1 5000"),
          words("flag", "0 1 0 1 1 2"),
          words("unit", "BIT byte BIT word"),
          words("op", "AND OR xor NOT NAND"),
          words("over", "WRAP SAT sat FAIL FAIL none"),
          words("verb", "SET INCRBY"),
          words("type", "u1 i1 u4 i5 u8 i8 i16 u31 u63 i63 i64 u64 i0"),
          words("date", "4000000000 4100000000 4200000000 1 x 9223372036854775807"),
          words("millis", "4000000000123 4100000000000 4100000000499 4100000000500 -5"),
          words("when", "NX XX GT lt"),
          Map.entry(
              "e",
              List.of(
                  "a",
                  "a",
                  "b",
                  "b",
                  "c",
                  "1",
                  "",
                  " ",
                  "x y\r\nEND",
                  "\0\u00ff",
                  "w".repeat(250),
                  "w".repeat(251),
                  "w".repeat(3000))));

  private final Random random;

  RandomCommands(long seed) {
    random = new Random(seed);
  }

  boolean oneIn(int times) {
    return random.nextInt(times) == 0;
  }

  List<String> next() {
    List<String> command = new ArrayList<>();
    for (String word : Splitter.on(' ').split(pick(FORMS))) {
      if (command.isEmpty()) {
        command.add(word);
      } else if (!word.startsWith("[") || random.nextBoolean()) {
        Splitter.on('_')
            .split(word.replaceAll("[\\[\\]]", ""))
            .forEach(part -> command.add(pick(WORDS.getOrDefault(part, List.of(part)))));
      }
    }
    if (oneIn(40) && !command.get(0).equals("SPOP")) {
      command.remove(command.size() - 1);
    } else if (oneIn(40)) {
      command.add("{t}more");
    }
    return command.isEmpty() ? next() : command;
  }

  private String pick(List<String> words) {
    return words.get(random.nextInt(words.size()));
  }

  private static Map.Entry<String, List<String>> words(String name, String words) {
    return Map.entry(name, Splitter.on(' ').splitToList(words));
  }
}
