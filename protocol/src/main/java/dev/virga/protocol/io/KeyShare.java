package dev.virga.protocol.io;

import dev.virga.engine.api.Slice;
import java.util.List;

/** One node's keys of a request, as its protocol lists them. */
public record KeyShare(Slice list, int count) {
  /** As the text protocol does: with a space between each two. */
  public static KeyShare spaced(List<Slice> keys) {
    Output list = new Output().put(keys.get(0));
    keys.subList(1, keys.size()).forEach(key -> list.space().put(key));
    return new KeyShare(list.written(), keys.size());
  }
}
