package dev.virga.engine.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

class PageSupplyTest {
  private final AtomicInteger demands = new AtomicInteger();

  @Test
  void aSpareIsKeptOnlyWhileTheLimitHasRoomForAWholePage() {
    Memory memory = new Memory(5 * Block.PAGE_BYTES / 2, 1);
    memory.supply().onDemand(demands::incrementAndGet);
    List<Boolean> hadSpare = new ArrayList<>();
    for (long taken = -1; memory.allocate(Block.MAX_BYTES, 0) != Block.NIL; ) {
      if (memory.takenBytes() != taken) {
        taken = memory.takenBytes();
        memory.supply().prepare();
        hadSpare.add(memory.supply().hasSpare());
      }
    }

    assertThat(hadSpare).containsExactly(true, false, false);
    assertThat(demands).hasValue(1);
    assertThat(memory.takenBytes()).isEqualTo(memory.limitBytes());
  }

  @Test
  void aLowerLimitDropsTheSpare() {
    Memory memory = new Memory(8 * Block.PAGE_BYTES, 1);
    memory.allocate(16, 0);
    memory.supply().prepare();

    assertThat(memory.setLimitBytes(memory.takenBytes() + 1)).isTrue();
    assertThat(memory.supply().hasSpare()).isFalse();
  }

  @RepeatedTest(10)
  void aFillThatOutrunsTheSpareLeavesNoneBehind() {
    Memory memory = new Memory(4 * Block.PAGE_BYTES, 1);
    List<CompletableFuture<Void>> preparations = new ArrayList<>();
    memory
        .supply()
        .onDemand(() -> preparations.add(CompletableFuture.runAsync(memory.supply()::prepare)));
    while (memory.takenBytes() < memory.limitBytes()) {
      memory.allocate(Block.MAX_BYTES, 0);
    }
    preparations.forEach(CompletableFuture::join);

    assertThat(preparations).hasSize(3);
    assertThat(memory.supply().hasSpare()).isFalse();
  }
}
