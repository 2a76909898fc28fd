package dev.virga.node.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.node.diagnostics.CommandLog;
import dev.virga.node.diagnostics.Diagnostics;
import dev.virga.node.diagnostics.LongQueries;
import dev.virga.node.diagnostics.PrefixOperations;
import dev.virga.node.stats.CommandCounts;
import dev.virga.node.stats.HotKeys;
import dev.virga.node.stats.NodeCounts;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.command.Tally;
import dev.virga.transport.serve.ClientConnection;
import java.util.List;

/** Tells the statistics and the diagnostics what one event loop's commands did. */
final class Recorder {
  private final CommandCounts counts;
  private final HotKeys hotKeys;
  private final PrefixOperations prefixes;
  private final CommandLog commandLog;
  private final LongQueries longQueries;

  Recorder(NodeCounts.OfLoop counted, Diagnostics diagnostics) {
    counts = counted.commands();
    hotKeys = counted.hotKeys();
    prefixes = diagnostics.prefixes;
    commandLog = diagnostics.commandLog;
    longQueries = diagnostics.longQueries;
  }

  void noteArrival(Request request, ClientConnection client) {
    if (commandLog.isOn()) {
      commandLog.add(client.clientAddress(), request);
      if (request.command() instanceof ServerCommand.Transaction transaction) {
        transaction.steps().forEach(step -> noteArrival(step, client));
      }
    }
  }

  /** Counts how a command ended for one key. One that found no room for its reply has not run. */
  void count(Action action, Slice key, Outcome outcome) {
    if (outcome != Outcome.REPLY_REFUSED) {
      counts.countOutcome(action, outcome);
      hotKeys.note(key);
      if (prefixes.isOn()) {
        prefixes.count(action, key, outcome);
      }
    }
  }

  /** Counts a command that is about no one key. */
  void count(Action action, Outcome outcome) {
    counts.countOutcome(action, outcome);
  }

  /** Counts a {@link StreamedCommand} that has got through all its keys. */
  void countStream(Action action) {
    counts.btreeMgets += action == Action.BOP_MGET ? 1 : 0;
  }

  void noteVisits(Request request, long elements, ClientConnection client) {
    if (longQueries.isOn()) {
      longQueries.check(request, elements, client);
    }
  }

  Tally tallyOf(Action action) {
    return new Tally() {
      @Override
      public void count(Slice key, Outcome outcome) {
        Recorder.this.count(action, key, outcome);
      }

      @Override
      public void countOnce(List<Slice> keys, Outcome outcome) {
        if (outcome != Outcome.REPLY_REFUSED) {
          counts.countOutcome(action, outcome);
          hotKeys.noteAll(keys);
        }
      }
    };
  }
}
