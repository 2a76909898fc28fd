package dev.virga.router.fanout;

/**
 * How many elements one client's smgets first ask each node for. A quota near the node's share
 * saves the nodes most of their work, but it may take a second round, which the client's later
 * writes have to wait for. A client for which either happens often gets no quotas.
 */
public final class SmgetQuotas {
  /** The margin is set so that, with winners spread at random, few requests run out anywhere. */
  private static final double RARITY = 10;

  /** A quota that saves fewer elements is not worth the risk. */
  private static final int LEAST_SAVING = 8;

  private static final double MAX_SETBACK_RATE = 0.2;

  /** About how many requests the rate remembers. */
  private static final int MEMORY = 16;

  private double setbackRate;
  private int openWithQuotas;
  private int writes;

  /** Notes that the client's next request may change something, and tells whether it can go. */
  public boolean admitsWrite() {
    writes++;
    return openWithQuotas == 0;
  }

  /** Differs from an earlier value if a write has come since. */
  int writes() {
    return writes;
  }

  boolean pay() {
    return setbackRate <= MAX_SETBACK_RATE;
  }

  /** For a node that has this fraction of the keys; {@code wanted} is offset and count together. */
  static int quota(int wanted, double fraction, int nodes) {
    double mean = wanted * fraction;
    double margin = Math.sqrt(2 * Math.log(RARITY * nodes) * mean * (1 - fraction));
    int quota = (int) Math.ceil(mean + margin) + 1;
    return wanted - quota < LEAST_SAVING ? wanted : quota;
  }

  /** A request has gone out that may need a second round. */
  void open() {
    openWithQuotas++;
  }

  void close() {
    openWithQuotas--;
  }

  /** Hears of each request whether quotas were a setback to it, or would have been. */
  void note(boolean setback) {
    setbackRate += ((setback ? 1 : 0) - setbackRate) / MEMORY;
  }
}
