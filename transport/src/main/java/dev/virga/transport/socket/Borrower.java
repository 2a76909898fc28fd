package dev.virga.transport.socket;

/** Unsent bytes, of which some may be lent by the store. */
public interface Borrower {
  boolean hasLoans();

  /** Whether it keeps item memory taken that the store is done with. */
  boolean hasOrphans();
}
