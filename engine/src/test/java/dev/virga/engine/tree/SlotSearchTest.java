package dev.virga.engine.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BitwiseOp;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SlotSearchTest {
  private static final int STRIDE = 35;
  private static final byte[] TELLING_BYTES = {0, 0, 1, 0x7F, (byte) 0x80, (byte) 0xFF};

  private final Random random = new Random(1);

  @Test
  void numbersOfEveryWidthAreCounted() {
    for (int step = 0; step < 20_000; step++) {
      int width = step % 9;
      List<Slice> column = sorted(() -> bytes(width));
      Slice key = random.nextInt(4) == 0 ? bytes(Long.BYTES) : bytes(width);
      long number = numberOf(key);
      ByteBuffer page = pageOf(column, width, false);

      assertThat(SlotSearch.belowNumber(page, 0, STRIDE, column.size(), width, SortKey.of(number)))
          .isEqualTo(
              column.stream()
                  .filter(own -> Long.compareUnsigned(numberOf(own), number) < 0)
                  .count());
      assertThat(
              SlotSearch.belowNumber(
                  page, 0, STRIDE, column.size(), width, SortKey.of(number).successor()))
          .isEqualTo(
              column.stream()
                  .filter(own -> Long.compareUnsigned(numberOf(own), number) <= 0)
                  .count());
    }
  }

  @Test
  void bytesOfEveryLengthAreCountedWhateverTheyShare() {
    for (int step = 0; step < 20_000; step++) {
      int width = 1 + step % 31;
      Slice shared = bytes(random.nextInt(width));
      List<Slice> column =
          sorted(() -> Payload.concat(shared, bytes(1 + random.nextInt(width - shared.length()))));
      Slice key =
          Payload.concat(shared, bytes(1 + random.nextInt(Math.min(4, 31 - shared.length()))));
      ByteBuffer page = pageOf(column, width, true);

      assertThat(SlotSearch.belowBytes(page, 0, STRIDE, column.size(), width, SortKey.of(key)))
          .isEqualTo(column.stream().filter(own -> own.compareTo(key) < 0).count());
      assertThat(
              SlotSearch.belowBytes(
                  page, 0, STRIDE, column.size(), width, SortKey.of(key).successor()))
          .isEqualTo(column.stream().filter(own -> own.compareTo(key) <= 0).count());
    }
  }

  @Test
  void anEflagTestAgreesWithItsFilter() {
    for (int step = 0; step < 20_000; step++) {
      int length = 1 + random.nextInt(step % 4 == 0 ? 20 : 2);
      var comparison = EflagFilter.Comparison.values()[step % 6];
      boolean takesSeveral =
          comparison == EflagFilter.Comparison.EQ || comparison == EflagFilter.Comparison.NE;
      List<Slice> values =
          Stream.generate(() -> bytes(length))
              .limit(takesSeveral ? 1 + random.nextInt(3) : 1)
              .toList();
      BitwiseOp op = random.nextBoolean() ? null : BitwiseOp.values()[random.nextInt(3)];
      EflagFilter filter =
          new EflagFilter(
              random.nextInt(3), op, op == null ? Slice.EMPTY : bytes(length), comparison, values);
      Slice eflag =
          random.nextBoolean()
              ? bytes(random.nextInt(length + 4))
              : Payload.concat(bytes(filter.offset()), values.get(0));
      ByteBuffer page = noise(2 * STRIDE).put(0, (byte) eflag.length()).put(1, eflag.toArray());

      assertThat(
              new EflagTest(filter)
                  .failures(page, 0, STRIDE, 1, 1 + eflag.length() + random.nextInt(5)))
          .isEqualTo(filter.matches(eflag) ? 0 : 1);
    }
  }

  private List<Slice> sorted(Supplier<Slice> keys) {
    return Stream.generate(keys).limit(random.nextInt(30)).sorted().toList();
  }

  private Slice bytes(int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = TELLING_BYTES[random.nextInt(TELLING_BYTES.length)];
    }
    return Slice.of(bytes);
  }

  private ByteBuffer pageOf(List<Slice> column, int width, boolean withLengths) {
    ByteBuffer page = noise((column.size() + 1) * STRIDE);
    for (int i = 0; i < column.size(); i++) {
      page.put(i * STRIDE, Arrays.copyOf(column.get(i).toArray(), width));
      if (withLengths) {
        page.put(i * STRIDE + width, (byte) column.get(i).length());
      }
    }
    return page;
  }

  private ByteBuffer noise(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
  }

  private static long numberOf(Slice bytes) {
    return bytes.isEmpty() ? 0 : Bkey.headOf(bytes) >>> (Long.SIZE - Byte.SIZE * bytes.length());
  }
}
