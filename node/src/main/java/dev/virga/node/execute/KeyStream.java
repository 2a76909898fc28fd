package dev.virga.node.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.Names;
import dev.virga.transport.serve.ClientConnection;
import java.util.ArrayList;
import java.util.List;

/**
 * Runs a {@link StreamedCommand}, whose keys are admitted and prefetched a batch at a time. When it
 * has to wait, it notes how far it got.
 */
final class KeyStream {
  /** While keys change hands, each admission may cost a round trip to their old owner. */
  private static final int KEYS_PER_ADMISSION = 4 * Store.PREFETCHED_KEYS;

  private enum Progress {
    GOES_ON,
    YIELDS,
    LACKS_ROOM
  }

  private final Store store;
  private final PipelinePrefetch pipeline;
  private final Admission admission;
  private final Recorder recorder;
  private final ClientConnection connection;

  /** Where the first key that has not been run starts. */
  private int next;

  KeyStream(
      Store store,
      PipelinePrefetch pipeline,
      Admission admission,
      Recorder recorder,
      ClientConnection connection) {
    this.store = store;
    this.pipeline = pipeline;
    this.admission = admission;
    this.recorder = recorder;
    this.connection = connection;
  }

  /** Tells whether the request is over. */
  boolean run(Action action, StreamedCommand command, Results results) {
    connection.beginReply();
    Names names = command.names();
    int admittedUpTo = admission.admitsAll(command.writes()) ? Integer.MAX_VALUE : 0;
    for (next = names.startOf(next); !names.endsAt(next); ) {
      if (next >= admittedUpTo) {
        List<Slice> keys = new ArrayList<>();
        admittedUpTo = names.take(next, KEYS_PER_ADMISSION, keys);
        Admission.Verdict verdict = admission.admit(keys, command.writes());
        if (verdict != Admission.Verdict.RUN) {
          return verdict == Admission.Verdict.REFUSE && refuse(results);
        }
        admission.reset();
      }
      Progress progress = runBatch(action, command, results);
      if (progress != Progress.GOES_ON) {
        return progress == Progress.LACKS_ROOM
            && !connection.waitForRoom()
            && end(results, Outcome.REPLY_REFUSED);
      }
    }
    recorder.countStream(action);
    return end(results, Outcome.OK);
  }

  /** Runs the next keys, of which all have been admitted. */
  private Progress runBatch(Action action, StreamedCommand command, Results results) {
    Names names = command.names();
    Slice first = names.at(next);
    if (names.endsAt(next + first.length())) {
      return advance(action, names, first, pipeline.apply(command, first, results));
    }
    List<Slice> keys = new ArrayList<>(Store.PREFETCHED_KEYS);
    names.take(next, Store.PREFETCHED_KEYS, keys);
    store.prefetch(keys);
    Progress progress = Progress.GOES_ON;
    for (int i = 0; i < keys.size() && progress == Progress.GOES_ON; i++) {
      if (command.keysMayTakeLong()) {
        connection.expectLongWork();
      }
      progress = advance(action, names, keys.get(i), command.applyTo(store, keys, i, results));
    }
    return progress;
  }

  private Progress advance(Action action, Names names, Slice key, Outcome outcome) {
    if (outcome == Outcome.REPLY_REFUSED) {
      return Progress.LACKS_ROOM;
    }
    recorder.count(action, key, outcome);
    next = names.startOf(next + key.length());
    connection.endWait();
    return names.endsAt(next) || !connection.mustYield() ? Progress.GOES_ON : Progress.YIELDS;
  }

  private boolean refuse(Results results) {
    next = 0;
    results.refuse(admission.reason());
    return true;
  }

  private boolean end(Results results, Outcome outcome) {
    next = 0;
    results.end(outcome);
    return true;
  }
}
