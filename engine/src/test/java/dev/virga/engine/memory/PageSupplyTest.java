package dev.virga.engine.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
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
}
