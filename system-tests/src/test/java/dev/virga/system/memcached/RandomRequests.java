package dev.virga.system.memcached;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.virga.system.rig.Packet;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.ToLongFunction;

/**
 * Seeded requests on a few keys. Counters keep their four digits, since memcached pads one that
 * shrinks.
 */
final class RandomRequests {
  private static final List<String> KEYS =
      List.of(":1:greeting", "views/home:en", "ann@example.org:cart", "{a}:b", "arcus:k", "é\t");
  private static final List<String> COUNTERS = List.of("n", "-:n");
  private static final List<String> UNSPELLABLE = List.of("a b", "\r\nget x\0");
  private static final List<String> FAULTY_FLAGS =
      List.of("Z", "Tx", "Fx", "C-", "Dx", "Jx", "M", "MX", "Me", "P P");

  private final Random random;
  private final ToLongFunction<String> lastCasOf;

  /** Two with one seed make the same requests, but for the cas values that their servers gave. */
  RandomRequests(long seed, ToLongFunction<String> lastCasOf) {
    this.random = new Random(seed);
    this.lastCasOf = lastCasOf;
  }

  int upTo(int most) {
    return 1 + random.nextInt(most);
  }

  String key() {
    return random.nextInt(10) == 0 ? one(UNSPELLABLE) : spellableKey();
  }

  String line(String key) {
    return random.nextInt(3) == 0 && !UNSPELLABLE.contains(key) ? text(key) : meta(key);
  }

  private String spellableKey() {
    return one(random.nextInt(3) == 0 ? COUNTERS : KEYS);
  }

  private String text(String key) {
    String quiet = random.nextInt(5) == 0 ? " noreply" : "";
    String value = valueFor(key);
    String stored = " %s %d %d %d".formatted(key, flags(), exptime(), value.length());
    return switch (random.nextInt(12)) {
      case 0, 1 -> one(List.of("set", "add", "replace")) + stored + quiet + "|" + value;
      case 2 -> (isCounter(key) ? "set" : one(List.of("append", "prepend"))) + stored + "|" + value;
      case 3 -> "cas" + stored + " " + cas(key) + quiet + "|" + value;
      case 4 -> "get " + key + " " + spellableKey() + " " + spellableKey();
      case 5, 6 -> "gets " + key;
      case 7 -> one(List.of("gat ", "gats ")) + exptime() + " " + key;
      case 8 -> "touch " + key + " " + exptime() + quiet;
      case 9 -> "delete " + key + one(List.of("", " 0")) + quiet;
      case 10 -> one(List.of("incr ", "decr ")) + key + " " + one(List.of("0", "3", "-1", "x"));
      default -> one(List.of("nonsense", "get", "set " + key + " 0", "touch " + key, "mn", "mg"));
    };
  }

  private String meta(String key) {
    boolean encoded = UNSPELLABLE.contains(key);
    String spelled = encoded ? Base64.getEncoder().encodeToString(key.getBytes(ISO_8859_1)) : key;
    List<String> flags = some(2, "k", "q", "O" + random.nextInt(1000), "Lpath/");
    flags.addAll(encoded ? List.of("b") : List.of());
    String value = valueFor(key);
    String head;
    switch (random.nextInt(8)) {
      case 0, 1 -> {
        head = "ms " + spelled + " " + value.length();
        String mode =
            one(
                List.of(
                    isCounter(key) ? "MS" : "MA", isCounter(key) ? "MS" : "MP", "ME", "MR", "MS"));
        flags.addAll(some(3, "C" + cas(key), "I", mode));
        flags.addAll(some(2, "c", "F" + flags(), "T" + exptime()));
      }
      case 2 -> {
        head = "md " + spelled;
        flags.addAll(some(2, "I", "T" + exptime()));
        flags.addAll(some(3, "C" + cas(key)));
      }
      case 3 -> {
        head = "ma " + spelled;
        flags.addAll(some(2, "v", "t", "c", "D3", "M" + one(List.of("I", "+", "D", "-")), "J5000"));
        flags.addAll(some(4, "C" + cas(key)));
        boolean creates = isCounter(key) && flags.contains("J5000") && random.nextBoolean();
        // No T, which memcached loses whenever it moves the counter to a new item.
        flags.addAll(creates ? List.of("N" + lifetime()) : List.of());
      }
      default -> {
        head = "mg " + spelled;
        // memcached encodes the key again only if an `ms` stored it encoded.
        flags.removeAll(encoded ? List.of("k") : List.of());
        flags.addAll(some(2, "c", "f", "h", "s", "t", "v"));
        flags.addAll(
            some(5, "u", "R" + one(List.of(0, 500, 5000)), one(List.of("N", "T")) + lifetime()));
      }
    }
    String fault = one(FAULTY_FLAGS);
    if (random.nextInt(25) == 0) {
      flags.removeIf(flag -> flag.charAt(0) == fault.charAt(0));
      flags.add(fault);
    }
    Collections.shuffle(flags, random);
    return head + " " + String.join(" ", flags) + (head.startsWith("ms") ? "|" + value : "");
  }

  Packet binary(String key) {
    String value = valueFor(key);
    int exptime = one(List.of(0, 0, 100, 1000, 1000, 5_184_000));
    long cas = random.nextInt(4) == 0 ? cas(key) : 0;
    Packet packet =
        switch (random.nextInt(12)) {
          case 0, 1, 2 ->
              Packet.of(
                  one(List.of(0x01, 0x02, 0x03, 0x11, 0x12, 0x13)),
                  Packet.ints((int) flags(), exptime),
                  key,
                  value);
          case 3 ->
              Packet.of(one(List.of(0x0e, 0x0f, 0x19, 0x1a)), "", key, isCounter(key) ? "" : value);
          case 4 -> Packet.get(one(List.of(0x04, 0x14)), key);
          case 5, 6 ->
              Packet.of(
                  one(List.of(0x05, 0x06, 0x15, 0x16)),
                  Packet.ints(0, 3, 0, 5000, isCounter(key) && random.nextBoolean() ? exptime : -1),
                  key,
                  "");
          case 7 ->
              Packet.of(one(List.of(0x1c, 0x1d, 0x1e, 0x23, 0x24)), Packet.ints(exptime), key, "");
          case 8 -> Packet.get(one(List.of(Packet.NOOP, 0x55)), "");
          default -> Packet.get(one(List.of(0x00, 0x09, 0x0c, 0x0d)), key);
        };
    return new Packet(
        packet.opcode(), 0, upTo(1000), cas, packet.extras(), packet.key(), packet.value());
  }

  private String valueFor(String key) {
    return isCounter(key)
        ? Integer.toString(4000 + random.nextInt(2000))
        : "value".repeat(one(List.of(0, 1, 1, 3, 200, 1000)));
  }

  /** The last one seen, or one that is too old, or too new. */
  private long cas(String key) {
    return one(List.of(lastCasOf.applyAsLong(key), lastCasOf.applyAsLong(key), 1L, Long.MAX_VALUE));
  }

  private long flags() {
    return one(List.of(0L, 7L, 0xFFFF_FFFFL));
  }

  private int lifetime() {
    return one(List.of(0, 100, 1000));
  }

  private long exptime() {
    return random.nextInt(6) == 0 ? one(List.of(-1L, -2L, 0xFFFF_FFFFL, 5_184_000L)) : lifetime();
  }

  static boolean isCounter(String key) {
    return COUNTERS.contains(key);
  }

  private List<String> some(int oneIn, String... flags) {
    List<String> chosen = new ArrayList<>(List.of(flags));
    chosen.removeIf(unused -> random.nextInt(oneIn) != 0);
    return chosen;
  }

  private <T> T one(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
