package dev.virga.transport.warmup;

import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.StringJoiner;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * What a rehearsal sends. The compiler leaves out the branches that it has not seen taken, and
 * starts again when one is, so this has hits and misses, and a spread of sizes and depths.
 */
public final class Script {
  /** The scratch data fits in this much without evictions. */
  public static final int MEGABYTES = 16;

  private static final int KEYS = 1000;
  private static final int TREES = 160;
  private static final int ELEMENTS = 2400;
  private static final int[] VALUE_BYTES = {100, 8, 32, 100, 300, 100, 1, 1000};
  private static final int[] LARGE_BYTES = {6000, 6000, 6000, 6000, 20_000, 200_000};
  private static final int[] SMGET_KEYS = {4, 12, 12, 40, TREES};

  private final SplittableRandom random = new SplittableRandom(1);
  private final int itemBytes;
  private Scene.Writer out = new Scene.Writer(false);

  /** No value will be larger than the server takes. */
  public Script(int itemBytes) {
    this.itemBytes = itemBytes;
  }

  /** Played once, to fill the store. */
  public List<Scene> opening() {
    return List.of(
        text().repeat(KEYS, 100, i -> set(key(i), value(i))).done(),
        text().repeat(ELEMENTS, 100, i -> insert(numberTree(treeOf(i)), 1000L * i, 1000)).done(),
        text().repeat(ELEMENTS, 100, i -> insertFlagged(bytesTree(treeOf(i)), i)).done());
  }

  /** Played again and again. It leaves the store as full as it found it. */
  public List<Scene> round() {
    return List.of(
        textValues(), trees(), sortMerges(), otherCollections(), largeValues(), respCommands());
  }

  private Scene textValues() {
    return text()
        .repeat(300, 1, i -> out.say("get", anyKey()))
        .repeat(60, 1, i -> set(anyStoredKey(), value(i)))
        .repeat(256, 32, i -> out.say("get", anyKey()))
        .repeat(192, 32, i -> set(anyStoredKey(), value(i)))
        .repeat(6, 1, i -> out.say("get", anyKeys(i % 2 == 0 ? 100 : 5)))
        .repeat(32, 16, i -> out.say("set", name("new:", i), i, 600, 1).say("1"))
        .repeat(8, 4, i -> out.say("incr", name("new:", i), 7).say("gets", anyKey()))
        .repeat(32, 16, i -> out.say("delete", name("new:", i)))
        .done();
  }

  private Scene trees() {
    return text()
        .repeat(1, 1, i -> out.say("delete", "timeline"))
        .repeat(192, 32, i -> insert("timeline", i % 16 == 15 ? 10L * i - 35 : 10L * i, 130))
        .repeat(8, 1, i -> out.say("bop get", numberTree(i), numberRange(i), 50))
        .repeat(32, 4, i -> out.say("bop get", numberTree(i % 10), numberRange(i), 20))
        .repeat(8, 4, i -> out.say("bop get", bytesTree(i), bytesRange(i), filter(i), 10))
        .done();
  }

  private Scene sortMerges() {
    return text()
        .repeat(15, 1, i -> sortMerge(i, Script::numberTree, List.of(numberRange(i))))
        .repeat(15, 1, i -> sortMerge(i, Script::bytesTree, List.of(bytesRange(i), filter(i))))
        .done();
  }

  private Scene otherCollections() {
    String create = "create 0 0 0";
    return text()
        .repeat(1, 1, i -> out.say("delete list").say("delete set").say("delete map"))
        .repeat(96, 32, i -> out.say("lop insert list -1 32", create).say(filler(32)))
        .repeat(64, 8, i -> out.say("lop get list", random.nextInt(96)))
        .repeat(16, 8, i -> out.say("sop insert set 8", create).say(name("m", i)))
        .repeat(16, 8, i -> out.say("sop exist set 8").say(name("m", 2 * i)))
        .repeat(16, 8, i -> out.say("mop insert map", name("f", i), 16, create).say(filler(16)))
        .repeat(16, 8, i -> out.say("mop get map 8 1").say(name("f", i)))
        .done();
  }

  private Scene largeValues() {
    int count = LARGE_BYTES.length;
    return text()
        .repeat(count, 1, i -> set(name("large:", i), filler(largeBytes(i))))
        .repeat(count, 1, i -> out.say("get", name("large:", i)))
        .done();
  }

  private Scene respCommands() {
    out = new Scene.Writer(true);
    return out.repeat(20, 1, i -> out.say("GET", anyKey()))
        .repeat(8, 1, i -> out.say("SET", anyStoredKey(), value(i)))
        .repeat(128, 32, i -> out.say("GET", anyKey()))
        .repeat(96, 32, i -> out.say("SET", anyStoredKey(), value(i)))
        .repeat(2, 1, i -> out.say("MGET", anyKeys(100)))
        .repeat(1, 1, i -> out.say("SET", "large", filler(largeBytes(i))).say("GET", "large"))
        .repeat(1, 1, i -> out.say("DEL", "large", "counter"))
        .repeat(8, 4, i -> out.say("INCR", "counter").say("EXPIRE", "counter", 600))
        .done();
  }

  private Scene.Writer text() {
    out = new Scene.Writer(false);
    return out;
  }

  private void set(String key, String value) {
    out.say("set", key, 0, 0, value.length()).say(value);
  }

  private void insert(String tree, long bkey, int most) {
    out.say("bop insert", tree, bkey, 32, "create 0 0", most, "smallest_silent_trim");
    out.say(filler(32));
  }

  private void insertFlagged(String tree, int n) {
    int bytes = n % 3 == 0 ? 120 : 20;
    String eflag = random.nextInt(4) == 0 ? "0x02" : "0x01";
    out.say("bop insert", tree, bytesBkey(n), eflag, bytes, "create 0 0 1000").say(filler(bytes));
  }

  private void sortMerge(int n, IntFunction<String> tree, List<String> selection) {
    int count = SMGET_KEYS[n % SMGET_KEYS.length];
    StringJoiner keys = new StringJoiner(" ");
    for (int i = 0; i < count; i++) {
      keys.add(tree.apply((n + 5 * i) % (TREES + 1))); // The last one does not exist.
    }
    String mode = n % 4 == 3 ? "unique" : "duplicate";
    out.say("bop smget", keys.length(), count, selection, 10 + count / 3, mode).say(keys);
  }

  /** Half of the elements go to a few trees, which thereby get several leaves. */
  private int treeOf(int element) {
    return element < TREES ? element : random.nextInt(element % 2 == 0 ? 4 : TREES);
  }

  private String numberRange(int n) {
    String bound = Integer.toString(random.nextInt(1000 * ELEMENTS));
    return n % 7 == 6 ? String.join("..", bound, "99999999") : String.join("..", bound, "0");
  }

  private String bytesRange(int n) {
    String bound = bytesBkey(random.nextInt(ELEMENTS));
    return n % 7 == 6 ? String.join("..", bound, "0xFF") : String.join("..", bound, "0x00");
  }

  private static String filter(int n) {
    return n % 2 == 0 ? "0 EQ 0x02" : "";
  }

  private static String bytesBkey(int n) {
    return String.join("", "0x", HexFormat.of().toHexDigits(97L * n), "01");
  }

  private List<String> anyKeys(int count) {
    return Stream.generate(this::anyKey).limit(count).toList();
  }

  /** One in eleven is a miss. */
  private String anyKey() {
    return key(random.nextInt(KEYS + KEYS / 10));
  }

  private String anyStoredKey() {
    return key(random.nextInt(KEYS));
  }

  private int largeBytes(int n) {
    return Math.min(LARGE_BYTES[n], itemBytes / 2);
  }

  private static String key(int n) {
    return name(n % 4 == 0 ? "k" : n % 4 == 1 ? "rehearsal:a-longer-key:" : "rehearsal:", n);
  }

  private static String numberTree(int n) {
    return name("numbers:", n);
  }

  private static String bytesTree(int n) {
    return name("bytes:", n);
  }

  /** The prefix and seven digits. */
  private static String name(String prefix, int n) {
    return prefix.concat(Integer.toString(1_000_000 + n));
  }

  private static String value(int n) {
    return filler(VALUE_BYTES[n % VALUE_BYTES.length]);
  }

  private static String filler(int bytes) {
    return "v".repeat(bytes);
  }
}
