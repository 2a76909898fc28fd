package dev.virga.cluster.replication;

import dev.virga.cluster.ring.Arcs;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;

/** What the parts of one simulation share: chance, time, the network and the trace. */
final class World {
  /** A mistake that all nodes make on purpose, to show that the checks would notice. */
  enum Flaw {
    NONE,
    ACKNOWLEDGES_EARLY,
    SERVES_STALE_COPIES
  }

  private static final int KEYS = 6;

  final Flaw flaw;

  /** A key is its position on the ring. */
  final List<Long> keys;

  /** The latest process at each address, alive or not. */
  final Map<String, SimulatedNode> nodes = new HashMap<>();

  final List<SimulatedFeed> connections = new ArrayList<>();

  private final SplittableRandom random;
  private final Set<Set<String>> cutLinks = new HashSet<>();
  private final List<String> trace = new ArrayList<>();
  private long nanos;
  private int names;

  World(long seed, Flaw flaw) {
    this.flaw = flaw;
    random = new SplittableRandom(seed);
    keys = random.longs(KEYS, 0, 1L << Integer.SIZE).boxed().toList();
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  boolean oneIn(int times) {
    return below(times) == 0;
  }

  <T> T anyOf(List<T> choices) {
    return choices.get(below(choices.size()));
  }

  List<Long> keysIn(Arcs arcs) {
    return keys.stream().filter(arcs::contains).toList();
  }

  long now() {
    return ++nanos;
  }

  String uniqueName() {
    return Integer.toString(1_000_000 + ++names); // Of one length, so that they rise as text too.
  }

  void cut(String one, String other) {
    cutLinks.add(Set.of(one, other));
  }

  void mendLinks() {
    cutLinks.clear();
  }

  boolean links(String one, String other) {
    return !cutLinks.contains(Set.of(one, other));
  }

  void note(String event) {
    trace.add(event);
  }

  String trace() {
    return String.join("\n", trace);
  }
}
