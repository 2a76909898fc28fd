package dev.virga.node.diagnostics;

import dev.virga.engine.store.Engine;

/** What an operator can switch on to look into a node. While off, each costs one read. */
public final class Diagnostics implements AutoCloseable {
  public final PrefixOperations prefixes = new PrefixOperations();
  public final LongQueries longQueries = new LongQueries();
  public final CommandLog commandLog;
  public final Scrub scrub;
  public final Dump dump;

  public Diagnostics(Engine engine, OutputDirectory directory, int port) {
    this.scrub = new Scrub(engine);
    this.dump = new Dump(engine, directory);
    this.commandLog = new CommandLog(directory, port);
  }

  @Override
  public void close() {
    dump.stop();
    commandLog.stop();
  }
}
