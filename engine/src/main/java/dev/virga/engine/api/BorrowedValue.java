package dev.virga.engine.api;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A large value that lasts beyond the store's callback without a copy, until it is closed. */
public final class BorrowedValue implements Payload, AutoCloseable {
  private final List<Loan> loans = new ArrayList<>(1);
  private final int length;

  /** The value must be {@link Payload#isLendable}. */
  public BorrowedValue(Payload value) {
    length = value.length();
    value.copyTo(new Borrower());
  }

  @Override
  public int length() {
    return length;
  }

  @Override
  public boolean isLendable() {
    return true;
  }

  @Override
  public void copyTo(ByteSink sink) {
    boolean lends = sink.borrows(length);
    for (Loan loan : loans) {
      if (lends) {
        sink.put(loan.share());
      } else {
        loan.copyTo(sink, 0, loan.length());
      }
    }
  }

  @Override
  public void close() {
    loans.forEach(Loan::close);
    loans.clear();
  }

  private final class Borrower implements ByteSink {
    @Override
    public boolean borrows(int bytes) {
      return true;
    }

    @Override
    public void put(Loan loan) {
      loans.add(loan);
    }

    @Override
    public void put(byte[] source, int offset, int bytes) {
      throw notLendable();
    }

    @Override
    public void put(ByteBuffer source, int offset, int bytes) {
      throw notLendable();
    }

    private RuntimeException notLendable() {
      return new IllegalArgumentException("this value cannot be lent; copy it");
    }
  }
}
