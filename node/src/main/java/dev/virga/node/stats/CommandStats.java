package dev.virga.node.stats;

import static dev.virga.engine.api.Outcome.NOT_FOUND;

import com.google.common.base.Splitter;
import dev.virga.engine.api.Outcome;
import dev.virga.protocol.command.Action;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Gives the command counts the names that ARCUS has for them, by its rules and in its order. */
public final class CommandStats {
  public static final Set<Outcome> SUCCESSES =
      EnumSet.of(
          Outcome.OK,
          Outcome.TRIMMED,
          Outcome.STORED,
          Outcome.CREATED,
          Outcome.CREATED_STORED,
          Outcome.REPLACED,
          Outcome.UPDATED,
          Outcome.TOUCHED,
          Outcome.DELETED,
          Outcome.DELETED_DROPPED,
          Outcome.EXIST,
          Outcome.NOT_EXIST);

  private static final Set<Outcome> ANY = EnumSet.allOf(Outcome.class);

  /** Each family's operations, as their {@code cmd_} counters are listed. */
  private static final List<String> COLLECTION_OPERATIONS =
      Stream.of(
              "lop create insert delete get",
              "sop create insert delete get exist",
              "mop create insert update delete get",
              "bop create insert update delete get count position pwg gbp mget smget incr decr")
          .map(line -> Splitter.on(' ').splitToList(line))
          .flatMap(words -> words.stream().skip(1).map(word -> words.get(0) + "_" + word))
          .toList();

  private static final Map<String, List<Action>> ACTIONS_BY_OPERATION =
      Stream.of(Action.values()).collect(Collectors.groupingBy(Action::countedAs));

  private static final List<Action> READS =
      Stream.of(Action.values())
          .filter(
              action -> action.countedAs().matches("get|.op_(get|exist|count|position|pwg|gbp)"))
          .toList();

  private final CommandCounts counts;
  private final Map<String, Long> stats = new LinkedHashMap<>();

  private CommandStats(CommandCounts counts) {
    this.counts = counts;
  }

  public static Map<String, Long> of(CommandCounts counts) {
    CommandStats named = new CommandStats(counts);
    named.putTotals();
    named.putValueOutcomes();
    COLLECTION_OPERATIONS.forEach(named::putCollectionOutcomes);
    List.of("getattr", "setattr")
        .forEach(operation -> named.putOutcomes(operation, "misses", "hits"));
    return named.stats;
  }

  /** Reads of any type that found their item, or that did not. */
  static long reads(CommandCounts counts, boolean found) {
    Set<Outcome> missed = EnumSet.of(NOT_FOUND, Outcome.UNREADABLE, Outcome.TYPE_MISMATCH);
    return counts.outcomes(
        READS, found ? com.google.common.collect.Sets.difference(ANY, missed) : missed);
  }

  private void putTotals() {
    List<String> operations =
        new ArrayList<>(
            List.of(
                "get", "set", "incr", "decr", "delete", "cas", "flush", "flush_prefix", "auth"));
    operations.addAll(COLLECTION_OPERATIONS);
    operations.addAll(List.of("getattr", "setattr"));
    operations.forEach(operation -> stats.put("cmd_" + operation, count(operation, ANY)));
    stats.put("cmd_bop_mget", counts.btreeMgets);
  }

  private void putValueOutcomes() {
    List.of("get", "incr", "decr", "delete")
        .forEach(operation -> putOutcomes(operation, "hits", "misses"));
    putOutcomes("cas", "hits", "badval", "misses");
    stats.put("auth_errors", 0L);
  }

  private void putCollectionOutcomes(String operation) {
    switch (operation.substring(operation.indexOf('_') + 1)) {
      case "create", "smget" -> putOutcomes(operation, "oks");
      case "mget" -> stats.put("bop_mget_oks", counts.btreeMgets);
      case "insert", "exist", "count" -> putOutcomes(operation, "misses", "hits");
      case "incr", "decr" -> putOutcomes(operation, "elem_hits", "none_hits", "misses");
      default -> putOutcomes(operation, "misses", "elem_hits", "none_hits");
    }
  }

  private void putOutcomes(String operation, String... kinds) {
    for (String kind : kinds) {
      Set<Outcome> outcomes =
          switch (kind) {
            case "misses" -> missesOf(operation);
            case "none_hits" -> EnumSet.of(Outcome.NOT_FOUND_ELEMENT);
            case "badval" -> EnumSet.of(Outcome.EXISTS);
            default -> SUCCESSES;
          };
      stats.put(operation + "_" + kind, count(operation, outcomes));
    }
  }

  private static Set<Outcome> missesOf(String operation) {
    return switch (operation) {
      case "get" -> EnumSet.complementOf(EnumSet.of(Outcome.OK));
      case "bop_get" -> EnumSet.of(NOT_FOUND, Outcome.UNREADABLE, Outcome.OUT_OF_RANGE);
      default -> EnumSet.of(NOT_FOUND, Outcome.UNREADABLE);
    };
  }

  private long count(String operation, Set<Outcome> outcomes) {
    return counts.outcomes(ACTIONS_BY_OPERATION.getOrDefault(operation, List.of()), outcomes);
  }
}
