package dev.virga.engine.store;

import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Items;
import dev.virga.engine.api.Lists;
import dev.virga.engine.api.Maps;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Sets;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.api.Values;
import dev.virga.engine.api.Watch;
import dev.virga.engine.memory.Prefetcher;
import java.util.List;
import java.util.function.Supplier;

/** One thread's {@link Store}: the operations of each type, around the state that they share. */
final class EngineStore implements Store {
  private final OpenCollection collection;
  private final Items items;
  private final Access access;
  private final Lookahead lookahead;
  private final UnlockedValues unlocked;
  private final Transfers transfers;
  private final ValueOperations values;
  private final Lists lists;
  private final Sets sets;
  private final Maps maps;
  private final BTrees btrees;

  EngineStore(Engine engine, Access access) {
    Prefetcher prefetcher = new Prefetcher(engine.memory);
    lookahead = new Lookahead(engine, prefetcher);
    unlocked = new UnlockedValues(engine);
    collection = new OpenCollection(access);
    CollectionAccess collections = new CollectionAccess(access, collection);
    items = new ItemOperations(access, collections, collection);
    this.access = access;
    values = new ValueOperations(access, unlocked);
    transfers = new ItemTransfers(access, values, collection);
    lists = new ListOperations(collections);
    sets = new SetOperations(collections, access);
    maps = new MapOperations(collections);
    btrees =
        new BTreeOperations(
            collections,
            new Smget(access, collection, new HeadScout(engine, lookahead, prefetcher)));
  }

  @Override
  public void prefetch(List<Slice> keys) {
    lookahead.prefetch(keys);
  }

  @Override
  public Outcome getPrefetched(List<Slice> keys, int index, ValueSink sink) {
    Slice key = keys.get(index);
    if (index >= PREFETCHED_KEYS || !lookahead.isOf(keys)) {
      return values.get(key, sink);
    }
    Outcome outcome = unlocked.get(key, lookahead, index, sink);
    return outcome != null ? outcome : values.getUnderLock(key, sink);
  }

  @Override
  public Items items() {
    return items;
  }

  @Override
  public Values values() {
    return values;
  }

  @Override
  public Lists lists() {
    return lists;
  }

  @Override
  public Sets sets() {
    return sets;
  }

  @Override
  public Maps maps() {
    return maps;
  }

  @Override
  public BTrees btrees() {
    return btrees;
  }

  @Override
  public Transfers transfers() {
    return transfers;
  }

  @Override
  public Watch newWatch() {
    return new KeyWatch(access);
  }

  @Override
  public <T> T atomically(List<Slice> keys, boolean stores, Supplier<T> work) {
    return access.atomically(keys, stores, work);
  }

  @Override
  public long elementsVisited() {
    return collection.elementsVisited();
  }
}
