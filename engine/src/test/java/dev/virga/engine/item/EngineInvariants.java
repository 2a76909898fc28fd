package dev.virga.engine.item;

import static dev.virga.engine.memory.Block.NIL;
import static dev.virga.engine.tree.TreeInvariants.require;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.tree.TreeInvariants;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;

/** Checks that an idle engine's links and counts agree, and that it has leaked no memory. */
public final class EngineInvariants {
  private final Shards shards;
  private final Memory memory;
  private final Set<Integer> reachable = new HashSet<>();
  private long stickyBytes;

  private EngineInvariants(Shards shards) {
    this.shards = shards;
    this.memory = shards.memory;
  }

  public static void check(Shards shards) {
    EngineInvariants check = new EngineInvariants(shards);
    shards.forEach(check::checkShard);
    assertThat(shards.sticky.usedBytes()).as("sticky bytes").isEqualTo(check.stickyBytes);
    check.checkNothingLeaked();
  }

  private void checkShard(Shard shard) {
    while (!shard.graveyard.isEmpty()) {
      shard.graveyard.free(Integer.MAX_VALUE);
    }
    List<Item> items = itemsOf(shard.index);
    Map<Slice, PrefixInfo> prefixes = new HashMap<>();
    Map<Slice, Integer> users = new HashMap<>();
    for (Item item : items) {
      checkItem(shard, item);
      if (item.isCopy()) {
        continue;
      }
      Slice prefix = Prefixes.of(item.key());
      users.merge(prefix, 1, Integer::sum);
      if (!shard.prefixes.isFlushed(item.key(), item.stamp())) {
        var usage = Map.of(item.type(), new PrefixInfo.Usage(1, item.bytes()));
        prefixes.merge(prefix, new PrefixInfo(prefix, usage, 0), PrefixInfo::plus);
      }
    }
    checkQueue(shard, Item.Place.WRITTEN, items);
    checkQueue(shard, Item.Place.FILLED, items);
    checkQueue(shard, Item.Place.MAIN, items);
    require(shard.stickyItems == items.stream().filter(Item::isSticky).count(), "sticky items");
    checkPrefixes(shard, prefixes, users);
    List<Item> copies = items.stream().filter(Item::isCopy).toList();
    require(shard.copyItems == copies.size(), "a shard's copies");
    require(shard.copyBytes == copies.stream().mapToLong(Item::bytes).sum(), "the copies' bytes");
    require(
        shard.flushedBytes() + shard.prefixes.liveBytes() + shard.copyBytes
            == items.stream().mapToLong(Item::bytes).sum(),
        "a shard's flushed bytes");
  }

  private void checkItem(Shard shard, Item item) {
    long hash = shard.index.hashOf(item);
    Item found = shard.index.find(item.key(), hash);
    require(
        shards.of(hash) == shard && found != null && found.ref == item.ref,
        "an item is found by its key");
    long[] bytes = {memory.sizeOf(item.ref)};
    IntConsumer part =
        ref -> {
          require(reachable.add(ref), "a block has one owner");
          require(memory.getInt(ref, Block.OWNER_OFFSET) == (int) hash, "a block names its owner");
          bytes[0] += memory.sizeOf(ref);
        };
    if (item.isValue()) {
      TreeInvariants.checkChain(memory, NIL, item.chain(), part);
    } else {
      TreeInvariants.check(memory, item.page, item.bodyOffset(), part);
    }
    require(bytes[0] == item.bytes(), "an item knows its size");
    stickyBytes += item.isSticky() ? item.bytes() : 0;
  }

  private void checkQueue(Shard shard, Item.Place place, List<Item> items) {
    ItemQueue queue = shard.queue(place);
    Set<Integer> linked = new HashSet<>();
    long bytes = 0;
    int older = NIL;
    for (Item item = queue.oldest();
        item != null;
        item = item.newer() == NIL ? null : new Item(memory, item.newer())) {
      require(item.older() == older && linked.add(item.ref), "a queue's links agree");
      bytes += item.bytes();
      older = item.ref;
    }
    Set<Integer> expected =
        items.stream()
            .filter(item -> item.place() == place)
            .map(item -> item.ref)
            .collect(Collectors.toSet());
    require(linked.equals(expected), "a queue holds exactly its items");
    require(queue.size() == linked.size() && queue.bytes() == bytes, "a queue's totals");
  }

  private void checkPrefixes(Shard shard, Map<Slice, PrefixInfo> live, Map<Slice, Integer> users) {
    PrefixTable table = shard.prefixes;
    Map<Slice, Integer> listed = new HashMap<>();
    long[] ownBytes = {0};
    TreeInvariants.check(
        memory, table.loose.anchor, 0, ref -> require(reachable.add(ref), "a node has one owner"));
    table.loose.forEachBetween(
        0,
        Long.MAX_VALUE,
        member -> {
          Item item = member.item();
          require(reachable.contains(item.ref), "a loose item is in the index");
          int count = listed.merge(Prefixes.of(item.key()), 1, Integer::sum);
          require(count <= PrefixTable.MAX_LOOSE_ITEMS, "few of a prefix's items are loose");
          ownBytes[0] += table.isFlushed(item.key(), item.stamp()) ? 0 : LooseItems.ENTRY_BYTES;
        });
    for (Item record : itemsOf(table.records)) {
      int count = new PrefixRecord(record).addUsers(0);
      require(listed.put(record.key(), count) == null, "a prefix with a record has no loose item");
      ownBytes[0] += live.containsKey(record.key()) ? record.bytes() : 0;
    }
    require(listed.equals(users), "each item is loose or uses a record");
    require(table.ownBytes() == ownBytes[0], "the prefixes' own bytes");

    Map<Slice, PrefixInfo> counted = new HashMap<>();
    table.describeBetween(0, 1L << 32, part -> counted.merge(part.name(), part, PrefixInfo::plus));
    require(counted.keySet().equals(live.keySet()), "the prefixes with live items");
    PrefixInfo.Usage total = PrefixInfo.Usage.NONE;
    for (PrefixInfo actual : live.values()) {
      require(actual.usage().equals(counted.get(actual.name()).usage()), "a prefix's counts");
      total = total.plus(actual.total());
    }
    require(
        total.equals(new PrefixInfo.Usage(table.liveItems(), table.liveBytes())),
        "a shard's totals");
  }

  private List<Item> itemsOf(HashIndex index) {
    List<Item> items = new ArrayList<>();
    for (int segment = 0; segment < index.segmentCount(); segment++) {
      long dueAt = index.dueAt(segment);
      index.sweep(
          segment,
          item -> {
            require(reachable.add(item.ref), "an item is linked once");
            require(dueAt <= item.deadline(), "a segment is due no later than its items");
            return items.add(item);
          });
    }
    require(items.size() == index.size(), "an index's size");
    return items;
  }

  private void checkNothingLeaked() {
    int[] segments = {0};
    memory.forEachBlock(
        ref -> {
          if (!reachable.remove(ref)) {
            require(
                memory.kindOf(ref) == Block.SEGMENT
                    && memory.sizeOf(ref) == HashIndex.SEGMENT_BYTES,
                "no block is leaked");
            segments[0]++;
          }
        });
    require(reachable.isEmpty(), "nothing points at freed memory");
    require(
        segments[0]
            == shards.sum(
                shard -> shard.index.segmentCount() + shard.prefixes.records.segmentCount()),
        "no index segment is leaked");
  }
}
