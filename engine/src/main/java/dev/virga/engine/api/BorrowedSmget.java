package dev.virga.engine.api;

import java.util.Map;

/**
 * The answer to a sort-merge, whose large values still lie in the store.
 *
 * @param result in which a hit with a borrowed value has an empty one
 * @param borrowed the values of those hits, by the hit's identity
 */
public record BorrowedSmget(SmgetResult result, Map<SmgetResult.Hit, BorrowedValue> borrowed)
    implements AutoCloseable {
  public Payload valueOf(SmgetResult.Hit hit) {
    Payload value = borrowed.isEmpty() ? null : borrowed.get(hit);
    return value == null ? hit.value() : value;
  }

  @Override
  public void close() {
    borrowed.values().forEach(BorrowedValue::close);
  }
}
