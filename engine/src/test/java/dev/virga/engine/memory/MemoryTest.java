package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class MemoryTest {
  private record Filled(int ref, int bytes, byte pattern) {}

  @Property(tries = 20, seed = "1")
  void blocksNeitherOverlapNorLeak(@ForAll long seed) {
    Random random = new Random(seed);
    Memory memory = new Memory(3 << 20, 1 + random.nextInt(3));
    List<Filled> live = new ArrayList<>();
    for (int step = 0; step < 20_000; step++) {
      if (live.isEmpty() || random.nextInt(100) < 55) {
        int bytes = 16 + random.nextInt(random.nextInt(8) == 0 ? 20_000 : 200);
        int ref = memory.allocate(bytes, random.nextInt(4));
        if (ref != NIL) {
          live.add(fill(memory, ref, bytes, (byte) step));
        }
      } else {
        Collections.swap(live, random.nextInt(live.size()), live.size() - 1);
        checkAndFree(memory, live.remove(live.size() - 1));
      }
    }
    Set<Integer> inUse = new HashSet<>();
    memory.forEachBlock(inUse::add);
    assertThat(inUse).isEqualTo(live.stream().map(Filled::ref).collect(Collectors.toSet()));

    live.forEach(block -> checkAndFree(memory, block));

    assertThat(memory.usedBytes())
        .as("only the pages' own edges remain")
        .isLessThanOrEqualTo(2 * 48);
  }

  @Test
  void memoryFreedInSmallBlocksServesTheLargest() {
    Memory memory = new Memory(1 << 20, 1);
    List<Integer> small = exhaust(memory, 24);
    Collections.shuffle(small, new Random(2));
    assertThat(memory.hasBlock(24)).isFalse();

    small.forEach(memory::free);

    assertThat(exhaust(memory, Block.MAX_BYTES)).hasSize(15);
  }

  @Test
  void oneThreadCanUseAllOfTheLimitAndNoMore() {
    Memory memory = new Memory(5 << 20, 4);
    memory.free(memory.allocate(64, 3));

    assertThat(exhaust(memory, 1024).size() * 1024L).isBetween((5L << 20) - 4096, 5L << 20);
    assertThat(memory.takenBytes()).isEqualTo(5 << 20);
  }

  @Test
  void theLimitRisesButDoesNotFallBelowWhatIsTaken() {
    Memory memory = new Memory(2 << 20, 1);
    exhaust(memory, 1024);

    assertThat(memory.setLimitBytes(1 << 20)).isFalse();
    assertThat(memory.setLimitBytes(4 << 20)).isTrue();
    assertThat(memory.allocate(1024, 0)).isNotEqualTo(NIL);
  }

  @Test
  void aChainFitsIntoScatteredHoles() {
    Memory memory = new Memory(1 << 20, 1);
    List<Integer> blocks = exhaust(memory, 2000);
    for (int i = 0; i < blocks.size(); i += 2) {
      memory.free(blocks.get(i));
    }
    long usedBefore = memory.usedBytes();
    byte[] value = new byte[400_000];
    new Random(3).nextBytes(value);
    Allocator allocator = new Allocator(memory, 0);

    allocator.reserveChain(value.length);
    int chain = allocator.fillChain(Slice.of(value), 0);

    assertThat(new StoredBytes(memory).wrapChain(chain, value.length).toSlice().toArray())
        .isEqualTo(value);
    assertThat((long) Chain.free(memory, chain))
        .isLessThanOrEqualTo(Chain.worstFootprint(value.length));
    assertThat(memory.usedBytes()).isEqualTo(usedBefore);
  }

  private static List<Integer> exhaust(Memory memory, int bytes) {
    List<Integer> refs = new ArrayList<>();
    for (int ref = memory.allocate(bytes, 0); ref != NIL; ref = memory.allocate(bytes, 0)) {
      refs.add(ref);
    }
    return refs;
  }

  private static Filled fill(Memory memory, int ref, int bytes, byte pattern) {
    Filled block = new Filled(ref, bytes, pattern);
    memory.page(ref).put(Block.base(ref) + Block.KIND_OFFSET, content(block));
    return block;
  }

  private static void checkAndFree(Memory memory, Filled block) {
    byte[] found = new byte[block.bytes() - Block.KIND_OFFSET];
    memory.page(block.ref()).get(Block.base(block.ref()) + Block.KIND_OFFSET, found);
    assertThat(Arrays.equals(found, content(block))).as("the block is intact").isTrue();
    assertThat(memory.sizeOf(block.ref())).isEqualTo(Block.sizeFor(block.bytes()));
    memory.free(block.ref());
  }

  private static byte[] content(Filled block) {
    byte[] content = new byte[block.bytes() - Block.KIND_OFFSET];
    Arrays.fill(content, block.pattern());
    return content;
  }
}
