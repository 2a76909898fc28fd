package dev.virga.engine.store;

import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Dialect;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Items;
import dev.virga.engine.api.Lists;
import dev.virga.engine.api.Maps;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Sets;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.api.Values;
import dev.virga.engine.api.Watch;
import dev.virga.engine.item.Lookahead;
import dev.virga.engine.item.Shards;
import dev.virga.engine.memory.Prefetcher;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.BTreeOperations;
import dev.virga.engine.operation.Bookmarks;
import dev.virga.engine.operation.CollectionAccess;
import dev.virga.engine.operation.ContentOperations;
import dev.virga.engine.operation.ItemOperations;
import dev.virga.engine.operation.KeyWatch;
import dev.virga.engine.operation.ListOperations;
import dev.virga.engine.operation.MapOperations;
import dev.virga.engine.operation.MetaOperations;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.operation.SetOperations;
import dev.virga.engine.operation.UnlockedValues;
import dev.virga.engine.operation.ValueOperations;
import dev.virga.engine.smget.Smget;
import dev.virga.engine.smget.UnlockedMerge;
import dev.virga.engine.transfer.ChangeWriter;
import dev.virga.engine.transfer.Copies;
import dev.virga.engine.transfer.ItemTransfers;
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
  private final MetaValues metaValues;
  private final Lists lists;
  private final Sets sets;
  private final Maps maps;
  private final BTrees btrees;
  private final ContentOperations contents;

  EngineStore(Shards shards, Access access, Bookmarks bookmarks, Copies copies) {
    Prefetcher prefetcher = new Prefetcher(shards.memory);
    lookahead = new Lookahead(shards, prefetcher);
    unlocked = new UnlockedValues(shards);
    collection = new OpenCollection(access);
    access.recordWith(new ChangeWriter(access, collection, copies));
    CollectionAccess collections = new CollectionAccess(access, collection);
    items = new ItemOperations(access, collections, collection);
    this.access = access;
    values = new ValueOperations(access, unlocked);
    metaValues = new MetaOperations(access, values, unlocked, lookahead);
    transfers = new ItemTransfers(access, values, collection);
    lists = new ListOperations(collections);
    sets = new SetOperations(collections, access);
    maps = new MapOperations(collections);
    contents = new ContentOperations(access, collections, collection, bookmarks);
    btrees =
        new BTreeOperations(
            collections,
            new Smget(access, collection, new UnlockedMerge(shards, lookahead, prefetcher)));
  }

  @Override
  public void prefetch(List<Slice> keys) {
    lookahead.prefetch(keys);
  }

  @Override
  public Outcome getPrefetched(List<Slice> keys, int index, ValueSink sink) {
    Slice key = keys.get(index);
    if (!lookahead.holds(keys, index)) {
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
  public MetaValues metaValues() {
    return metaValues;
  }

  @Override
  public void follow(Dialect dialect) {
    access.follow(dialect);
  }

  @Override
  public void readCopies(boolean reads) {
    access.see(reads ? Access.View.ALL : Access.View.OWN);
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
  public Outcome edit(Slice key, ItemType type, Contents.Use use, Contents.Work work) {
    return contents.edit(key, type, use, work);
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
