package dev.virga.node.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.CommandExecutor;
import dev.virga.transport.serve.RequestCounts;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs one client's requests on a node, in any protocol: it admits each, has it run, and ends its
 * reply.
 */
final class NodeExecutor<R extends Request> implements CommandExecutor<R> {
  private final Codec<R> codec;
  private final ClientConnection connection;
  private final Store store;
  private final Recorder recorder;
  private final Admission admission;
  private final PipelinePrefetch prefetch;
  private final Watches watches;
  private final CommandRunner runner;
  private final KeyStream keyStream;
  private final TextCommands textCommands;
  private Input input = new Input();
  private RequestCounts.@Nullable Stopwatch stopwatch;
  private boolean isSkipped;

  NodeExecutor(
      Codec<R> codec,
      ClientConnection connection,
      Store store,
      Keyspace keyspace,
      Admission admission,
      TextCommands textCommands,
      Recorder recorder) {
    this.codec = codec;
    this.connection = connection;
    this.store = store;
    this.recorder = recorder;
    this.admission = admission;
    this.textCommands = textCommands;
    prefetch = new PipelinePrefetch(store, codec.keyHints());
    watches = new Watches(store);
    runner = new CommandRunner(store, prefetch, keyspace, watches, recorder, connection);
    keyStream = new KeyStream(store, prefetch, admission, recorder, connection);
  }

  @Override
  public void beginBatch(Input input) {
    this.input = input;
    admission.beginBatch(input);
    prefetch.reset();
  }

  @Override
  public void begin(R request, RequestCounts.@Nullable Stopwatch stopwatch) {
    this.stopwatch = stopwatch;
    isSkipped = codec.skips(request);
    if (!isSkipped) {
      recorder.noteArrival(request, connection);
    }
  }

  @Override
  public boolean execute(R request) {
    if (isSkipped) {
      return true;
    }
    if (request.command().mayTakeLong()) {
      connection.expectLongWork();
    }
    store.follow(connection.dialect());
    Results results = codec.resultsOf(request, connection.out());
    if (!(connection.isStandIn() ? runOnCopies(request, results) : run(request, results))) {
      return false;
    }
    connection.endReply();
    admission.reset();
    if (stopwatch != null) {
      stopwatch.stop();
    }
    return true;
  }

  @Override
  public void endBatch() {
    prefetch.reset();
  }

  @Override
  public void finish(Slice lastWords) {
    connection.out().put(lastWords);
  }

  @Override
  public long heldBytes() {
    return runner.heldBytes();
  }

  @Override
  public void closed() {
    watches.endAll();
    textCommands.close();
  }

  private boolean runOnCopies(R request, Results results) {
    store.readCopies(true);
    try {
      return run(request, results);
    } finally {
      store.readCopies(false);
    }
  }

  /** Tells whether the request is over. */
  private boolean run(R request, Results results) {
    Command command = request.command();
    if (!(command instanceof TextCommand)) {
      admission.gateReply();
    }
    if (command.touchesItems()) {
      prefetch.advance(input);
    }
    if (command instanceof KeyCommand keyed) {
      return runIf(admission.admit(keyed.key(), keyed.writes()), request, results);
    }
    if (command instanceof StreamedCommand streamed) {
      return keyStream.run(request.action(), streamed, results);
    }
    if (command instanceof Command.Local local) {
      return answer(local, results);
    }
    if (TextCommands.includes(command)) {
      return textCommands.run(command, results);
    }
    return runIf(admit(command), request, results);
  }

  private Admission.Verdict admit(Command command) {
    if (command instanceof BatchCommand) {
      return admission.admit(command.keys(), command.writes());
    }
    if (command instanceof ServerCommand.Flush) {
      return admission.admitFlush();
    }
    // Only a key's owner sees every change to it.
    List<Slice> keys = watches.keysOf(command);
    return keys.isEmpty() ? Admission.Verdict.RUN : admission.admit(keys, true);
  }

  private boolean runIf(Admission.Verdict verdict, R request, Results results) {
    if (verdict == Admission.Verdict.WAIT) {
      return false;
    }
    if (verdict == Admission.Verdict.REFUSE) {
      watches.endWith(request.command());
      results.refuse(admission.reason());
      return true;
    }
    return runner.run(request, results);
  }

  private boolean answer(Command.Local command, Results results) {
    Slice staleKey = command.staleKey();
    if (staleKey != null) {
      if (admission.admit(staleKey, true) == Admission.Verdict.WAIT) {
        return false;
      }
      store.items().delete(staleKey);
    }
    results.end(Outcome.OK);
    return true;
  }
}
