package dev.virga.node.diagnostics;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.text.reply.Help;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.transport.serve.ClientConnection;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Answers {@code lqdetect}: notes the commands that visit many elements. Thread-safe. */
public final class LongQueries {
  private static final int DEFAULT_THRESHOLD = 4000;
  private static final int SAMPLES_PER_KIND = 20;
  private static final List<Action> KINDS =
      List.of(
          Action.SOP_GET,
          Action.MOP_DELETE,
          Action.MOP_GET,
          Action.LOP_INSERT,
          Action.LOP_DELETE,
          Action.LOP_GET,
          Action.BOP_DELETE,
          Action.BOP_GET,
          Action.BOP_COUNT,
          Action.BOP_GBP);

  private final Map<Action, Long> counts = new EnumMap<>(Action.class);
  private final Map<Action, List<String>> samples = new EnumMap<>(Action.class);
  private volatile boolean on;
  private volatile long threshold = DEFAULT_THRESHOLD;
  private String began = "";
  private String ended = "";

  public boolean isOn() {
    return on;
  }

  public void check(Request request, long visited, ClientConnection client) {
    if (visited >= threshold && KINDS.contains(request.action())) {
      note(request, visited, client.clientAddress());
    }
  }

  public synchronized Slice answer(List<String> arguments) {
    if (!arguments.isEmpty() && arguments.size() <= 2 && arguments.get(0).equals("start")) {
      Long asked =
          arguments.size() == 1
              ? Long.valueOf(0)
              : Literals.number(arguments.get(1), 0, 0xFFFF_FFFFL);
      return asked == null
          ? Replies.BAD_FORMAT
          : status(start(asked) ? "started" : "already started");
    }
    return switch (String.join(" ", arguments)) {
      case "stop" -> status(stop() ? "stopped" : "already stopped");
      case "stats" -> report();
      case "show" -> show();
      default -> Help.forPeople("* Usage: lqdetect [start [threshold] | stop | show | stats]");
    };
  }

  private synchronized void note(Request request, long visited, String client) {
    counts.merge(request.action(), 1L, Long::sum);
    List<String> ofKind = samples.computeIfAbsent(request.action(), unused -> new ArrayList<>());
    if (ofKind.size() < SAMPLES_PER_KIND) {
      ofKind.add(
          LogText.timeOfDay()
              + " "
              + client
              + " <"
              + visited
              + "> "
              + LogText.shown(request.summary()));
    }
  }

  private boolean start(long asked) {
    if (on) {
      return false;
    }
    counts.clear();
    samples.clear();
    threshold = asked == 0 ? DEFAULT_THRESHOLD : asked;
    began = LogText.dateAndTime();
    ended = "";
    on = true;
    return true;
  }

  private boolean stop() {
    boolean wasOn = on;
    on = false;
    ended = wasOn ? LogText.dateAndTime() : ended;
    return wasOn;
  }

  private Slice report() {
    long total = counts.values().stream().mapToLong(Long::longValue).sum();
    return Slice.of(
        """
        \tLong query detection stats : %s
        \tThe last running time : %s ~ %s
        \tThe number of total long query commands : %s
        \tThe detection threshold : %s
        """
            .formatted(on ? "running" : "stopped", began, ended, total, threshold));
  }

  private Slice show() {
    StringBuilder text = new StringBuilder();
    for (Action kind : KINDS) {
      text.append(kind.countedAs().replace('_', ' '))
          .append(" : ")
          .append(counts.getOrDefault(kind, 0L))
          .append('\n');
      samples.getOrDefault(kind, List.of()).forEach(sample -> text.append(sample).append('\n'));
    }
    return Slice.of(text.toString());
  }

  private static Slice status(String state) {
    return Help.forPeople("long query detection " + state + ".");
  }
}
