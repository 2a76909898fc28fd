package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static dev.virga.engine.store.TestEngine.bytes;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.api.Values;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Threads share a cache that is full and may not evict, so they keep moving each other's blocks.
 * Each has keys of its own, and knows exactly what they must hold.
 */
class ConcurrentCompactionTest {
  private static final int THREADS = 4;
  private static final int STEPS = Integer.getInteger("compaction.steps", 15_000);
  private static final int SLOTS = 800;
  private static final long MEMORY = 4 * MB;

  @RegisterExtension final TestEngine cache = new TestEngine();

  @Test
  void valuesElementsAndLoansStayWhole() throws Exception {
    cache.restart(new EngineConfig(MEMORY, 0, false, (int) MB));
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      List<Client> clients = IntStream.range(0, THREADS).mapToObj(Client::new).toList();
      for (Future<Integer> loans : threads.invokeAll(clients, 5, TimeUnit.MINUTES)) {
        assertThat(loans.get()).isPositive();
      }
    } finally {
      threads.shutdownNow();
    }

    assertThat(cache.engine.stats().refusals()).isPositive();
    assertThat(cache.engine.shards.memory.loans.isEmpty()).isTrue();
  }

  /** Even slots are values, and odd ones elements of a tree. Returns how many loans it checked. */
  private final class Client implements Callable<Integer> {
    private final Store store = cache.engine.openStore();
    private final Slice[] expected = new Slice[SLOTS];
    private final Random random;
    private final int id;

    Client(int id) {
      this.id = id;
      this.random = new Random(id);
    }

    @Override
    public Integer call() {
      Borrower borrower = new Borrower();
      for (int step = 0; step < STEPS; step++) {
        int slot = random.nextInt(SLOTS);
        assertThat(holdsWhatIsExpected(slot)).as("slot %d at step %d", slot, step).isTrue();
        if (step % 10 == 0 && slot % 2 == 0 && expected[slot] != null) {
          borrower.borrow(store, keyOf(slot), expected[slot]);
        }
        change(slot, step / 2000 % 2 == 0 ? 2500 : 9000);
      }
      borrower.giveBack();
      return borrower.checked;
    }

    private boolean holdsWhatIsExpected(int slot) {
      Captured read = new Captured();
      if (slot % 2 == 0) {
        store.values().get(keyOf(slot), read);
      } else {
        store.btrees().get(keyOf(slot), only(slot), Removal.KEEP, read);
      }
      return read.values.equals(
          expected[slot] == null ? List.of() : List.of(expected[slot].toString()));
    }

    private void change(int slot, int mostBytes) {
      Slice key = keyOf(slot);
      Slice value = bytes(random, random.nextInt(random.nextInt(4) == 0 ? 100 : mostBytes));
      Outcome outcome;
      if (slot % 2 == 0) {
        store.items().delete(key);
        outcome = store.values().store(Values.Mode.SET, key, 0, Expiry.NEVER, value, 0);
      } else {
        store.btrees().delete(key, only(slot), Removal.DROP);
        BTrees.Entry entry = new BTrees.Entry(Bkey.of(slot), Slice.EMPTY, value);
        outcome = store.btrees().insert(key, entry, false, spec(0, null), null);
      }
      expected[slot] = outcome == Outcome.OUT_OF_MEMORY ? null : value;
    }

    private Slice keyOf(int slot) {
      return Slice.of(
          slot % 2 == 0 ? "p" + id + (int) Math.sqrt(slot) + ":" + slot : "t" + id + slot % 6);
    }

    private static BTreeQuery only(int bkey) {
      return BTreeQuery.all(BkeyRange.of(bkey, bkey));
    }
  }

  /** Keeps one value on loan until it borrows the next, and reads it only then. */
  private static final class Borrower implements ValueSink, ByteSink {
    private final List<Loan> loans = new ArrayList<>();
    private ByteBuffer copy = ByteBuffer.allocate(0);
    private Slice expected = Slice.EMPTY;
    private int checked;

    void borrow(Store store, Slice key, Slice value) {
      giveBack();
      expected = value;
      copy = ByteBuffer.allocate(value.length());
      store.values().get(key, this);
    }

    void giveBack() {
      for (Loan loan : loans) {
        try (loan) {
          loan.copyTo(this, 0, loan.length());
          checked++;
        }
      }
      loans.clear();
      assertThat(Slice.of(copy.array()).equals(expected)).isTrue();
    }

    @Override
    public boolean reserve(long bytes) {
      return true;
    }

    @Override
    public void value(Slice key, int flags, long cas, Payload value) {
      value.copyTo(this);
    }

    @Override
    public boolean borrows(int length) {
      return true;
    }

    @Override
    public void put(Loan loan) {
      loans.add(loan);
    }

    @Override
    public void put(byte[] source, int offset, int length) {
      copy.put(source, offset, length);
    }

    @Override
    public void put(ByteBuffer source, int offset, int length) {
      copy.put(source.slice(offset, length));
    }
  }
}
