package dev.virga.transport.serve;

import dev.virga.transport.socket.BufferBudget;

/** One client's part of the {@link BufferBudget}: what it holds, and what it may take. */
final class Allowance {
  /** Up to this much, a connection's replies need no reservation. */
  static final int UNRESERVED_BYTES = 128 << 10;

  /** What a connection may keep even when the budget is overdrawn. */
  private static final int GUARANTEED_BYTES = 4 << 10;

  private final BufferBudget budget;
  private final BufferBudget.Account account;

  /** Replies since the account was last settled, other than those with a reservation. */
  private long producedBytes;

  private long refusedBytes;

  /** It has memory only because it was made to wait, which is no reason to disconnect it. */
  private boolean heldForTurn;

  Allowance(BufferBudget budget) {
    this.budget = budget;
    this.account = budget.new Account();
  }

  boolean reserveForReply(long bytes) {
    long total = account.chargedBytes() + producedBytes + bytes;
    if (total <= GUARANTEED_BYTES || (total <= UNRESERVED_BYTES && !budget.isOverdrawn())) {
      producedBytes += bytes;
      return true;
    }
    return reserve(bytes);
  }

  boolean reserve(long bytes) {
    if (account.tryReserve(bytes)) {
      return true;
    }
    refusedBytes = bytes;
    return false;
  }

  /** Whether what was last refused would fit if the others let go. */
  boolean couldGrantLater() {
    return refusedBytes <= budget.limitBytes();
  }

  /**
   * Replaces all reservations with what is really held.
   *
   * @return false if the client has begun to hold input for which there is no memory
   */
  boolean settle(long inputBytes, long otherBytes, boolean awaitsTurn) {
    long held = inputBytes + otherBytes;
    boolean beganHolding = (!holdsMemory() || heldForTurn) && held > GUARANTEED_BYTES;
    heldForTurn = beganHolding && awaitsTurn;
    account.settle(held);
    producedBytes = 0;
    return !beganHolding || heldForTurn || inputBytes <= GUARANTEED_BYTES || !budget.isOverdrawn();
  }

  void release() {
    account.settle(0);
  }

  /** Whether it holds more than is guaranteed. */
  boolean holdsMemory() {
    return account.chargedBytes() > GUARANTEED_BYTES;
  }

  long heldBytes() {
    return account.chargedBytes();
  }
}
