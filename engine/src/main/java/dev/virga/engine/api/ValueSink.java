package dev.virga.engine.api;

/** Receives a key-value item. It runs under a lock, so it must be quick and not call the store. */
public interface ValueSink extends ReplyRoom {
  void value(Slice key, int flags, long cas, Payload value);
}
