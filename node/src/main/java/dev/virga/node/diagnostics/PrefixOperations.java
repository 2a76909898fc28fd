package dev.virga.node.diagnostics;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.node.stats.CommandStats;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.Replies;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/** Counts operations by prefix while {@code stats detail} is on. Thread-safe. */
public final class PrefixOperations {
  /** Further prefixes, and names over 250 bytes, go uncounted. */
  static final int MAX_PREFIXES = 10_000;

  private static final int MAX_NAME_BYTES = 250;

  private static final List<String> LABELS =
      Splitter.on(' ')
          .splitToList(
              "get hit set del inc dec lcs lis lih lds ldh lgs lgh scs sis sih sds sdh sgs sgh ses seh"
                  + " mcs mis mih mus muh mds mdh mgs mgh bcs bis bih bus buh bds bdh bps bph bms bmh"
                  + " bgs bgh bns bnh pfs pfh pgs pgh gps gph gas sas");

  /** Where an action's requests and hits are counted; -1 where they are not. */
  private record Columns(int requests, int hits) {}

  private static final Map<Action, Columns> COLUMNS = new EnumMap<>(Action.class);

  static {
    for (Action action : Action.values()) {
      String label = labelOf(action.countedAs());
      String hitLabel = label.equals("get") ? "hit" : label.replaceFirst("s$", "h");
      COLUMNS.put(
          action,
          new Columns(
              LABELS.indexOf(label), hitLabel.equals(label) ? -1 : LABELS.indexOf(hitLabel)));
    }
  }

  private final Map<Slice, AtomicLongArray> counters = new ConcurrentHashMap<>();
  private volatile boolean on;

  public boolean isOn() {
    return on;
  }

  void setOn(boolean on) {
    this.on = on;
  }

  public int size() {
    return counters.size();
  }

  public void clear() {
    counters.clear();
  }

  /** Tells whether the prefix had counters. */
  public boolean drop(Slice prefix) {
    return on && counters.remove(prefix) != null;
  }

  public void count(Action action, Slice key, Outcome outcome) {
    Columns columns = requireNonNull(COLUMNS.get(action));
    AtomicLongArray counts = columns.requests() < 0 ? null : countersOf(Prefixes.of(key));
    if (counts != null) {
      counts.incrementAndGet(columns.requests());
      if (columns.hits() >= 0
          && (outcome == Outcome.NOT_FOUND_ELEMENT || CommandStats.SUCCESSES.contains(outcome))) {
        counts.incrementAndGet(columns.hits());
      }
    }
  }

  /** Of these prefixes, or of all if there are none. */
  List<PrefixLine> lines(List<Slice> prefixes) {
    List<PrefixLine> lines = new ArrayList<>();
    for (Slice prefix : prefixes.isEmpty() ? new TreeSet<>(counters.keySet()) : prefixes) {
      AtomicLongArray counts = counters.get(prefix);
      if (counts != null) {
        Map<String, Long> figures = new LinkedHashMap<>();
        LABELS.forEach(label -> figures.put(label, counts.get(figures.size())));
        lines.add(new PrefixLine(Replies.prefixName(prefix), figures));
      }
    }
    return lines;
  }

  private @Nullable AtomicLongArray countersOf(Slice prefix) {
    AtomicLongArray counts = counters.get(prefix);
    if (counts != null
        || counters.size() >= MAX_PREFIXES
        || prefix.length() > MAX_NAME_BYTES
        || !Prefixes.isValid(prefix)) {
      return counts;
    }
    return counters.computeIfAbsent(prefix.copy(), unused -> new AtomicLongArray(LABELS.size()));
  }

  /** Of an operation's requests. Most are the first letters of its family and name, then "s". */
  private static String labelOf(String operation) {
    return switch (operation) {
      case "get", "set" -> operation;
      case "cas" -> "set";
      case "delete", "incr", "decr" -> operation.substring(0, 3);
      case "getattr" -> "gas";
      case "setattr" -> "sas";
      case "bop_incr" -> "bps";
      case "bop_decr" -> "bms";
      case "bop_count" -> "bns";
      case "bop_position" -> "pfs";
      case "bop_pwg" -> "pgs";
      case "bop_gbp" -> "gps";
      default ->
          operation.startsWith("op_", 1)
              ? "" + operation.charAt(0) + operation.charAt(4) + 's'
              : "";
    };
  }
}
