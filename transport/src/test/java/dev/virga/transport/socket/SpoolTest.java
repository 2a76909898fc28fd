package dev.virga.transport.socket;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.transport.serve.Patience;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SpoolTest {
  private final Spool spool = new Spool();
  private final BufferBudget budget = new BufferBudget(1000);
  private int openLoans;
  private boolean orphaned;

  @Test
  void bytesLeaveInOrderHoweverTheyAreCutAndEachLoanIsClosedOnce() {
    Random random = new Random(1);
    StringBuilder expected = new StringBuilder();
    Output out = new Output();
    for (int i = 0; i < 2000; i++) {
      String run = ("<" + i + ">").repeat(1 + random.nextInt(20));
      expected.append(run);
      if (random.nextBoolean()) {
        spool.put(loanOf(run));
      } else {
        Slice.of(run).copyTo(spool);
      }
      spool.moveTo(out, (int) Math.min(spool.length(), random.nextInt(100)));
    }
    spool.moveTo(out, (int) spool.length());

    assertThat(out.written().toString()).isEqualTo(expected.toString());
    assertThat(spool.heldBytes()).isZero();
    assertThat(openLoans).isZero();
  }

  @Test
  void aLoanTakesLittleMemoryAndIsGivenBackIfNeverRead() {
    spool.put(loanOf("v".repeat(16_000)));
    assertThat(spool.heldBytes()).isEqualTo(Loan.OVERHEAD_BYTES);

    spool.discard();
    assertThat(openLoans).isZero();
  }

  @Test
  void theMoreAStalledReaderIsInTheWayTheSoonerItGoes() {
    Slice.of("copied").copyTo(spool);
    assertThat(secondsOfPatience()).isEqualTo(Integer.MAX_VALUE);
    spool.put(loanOf("lent"));
    assertThat(secondsOfPatience()).isEqualTo(60);
    orphaned = true;
    assertThat(secondsOfPatience()).isEqualTo(10);
    budget.new Account().settle(600);
    assertThat(secondsOfPatience()).isEqualTo(2);
  }

  private int secondsOfPatience() {
    return IntStream.range(0, 1000)
        .filter(s -> Patience.endedBy(TimeUnit.SECONDS.toNanos(s) + 1, budget, spool) != null)
        .findFirst()
        .orElse(Integer.MAX_VALUE);
  }

  private Loan loanOf(String text) {
    openLoans++;
    return new Loan() {
      @Override
      public int length() {
        return text.length();
      }

      @Override
      public void copyTo(ByteSink sink, int from, int length) {
        Slice.of(text).slice(from, from + length).copyTo(sink);
      }

      @Override
      public boolean isOrphaned() {
        return orphaned;
      }

      @Override
      public Loan share() {
        return loanOf(text);
      }

      @Override
      public void close() {
        openLoans--;
      }
    };
  }
}
