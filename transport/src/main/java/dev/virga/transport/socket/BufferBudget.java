package dev.virga.transport.socket;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Bounds the memory that all connections together hold in unfinished requests and unsent replies. A
 * connection that is keeping up holds none between reads, and never comes here.
 */
public final class BufferBudget {
  /** A buffer that grows is there twice for a moment, and its bytes may be copied once more. */
  private static final int HEAP_DIVISOR = 4;

  private final long limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();

  BufferBudget(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  /**
   * The budget wanted, or less if this JVM could not back it.
   *
   * @param otherDirectBytes direct memory that is spoken for
   */
  public static BufferBudget upTo(long wantedBytes, long otherDirectBytes) {
    long heap = Runtime.getRuntime().maxMemory();
    long direct =
        Long.parseLong(
            ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                .getVMOption("MaxDirectMemorySize")
                .getValue());
    long spareDirect = (direct == 0 ? heap : direct) - otherDirectBytes;
    return new BufferBudget(
        Math.max(2 << 20, Math.min(wantedBytes, Math.min(heap / HEAP_DIVISOR, spareDirect / 3))));
  }

  public long limitBytes() {
    return limitBytes;
  }

  public long usedBytes() {
    return usedBytes.get();
  }

  /** Time to shed the connections that hold memory and do nothing. */
  public boolean isTight() {
    return usedBytes.get() > limitBytes / 2;
  }

  /** Bytes that have been read already are charged whether or not they fit, up to this point. */
  public boolean isOverdrawn() {
    return usedBytes.get() > limitBytes + limitBytes / 2;
  }

  /** One holder's part of the budget. Not thread-safe. */
  public final class Account {
    private long chargedBytes;

    public long chargedBytes() {
      return chargedBytes;
    }

    public boolean tryReserve(long bytes) {
      if (usedBytes.addAndGet(bytes) > limitBytes) {
        usedBytes.addAndGet(-bytes);
        return false;
      }
      chargedBytes += bytes;
      return true;
    }

    /** Replaces all charges and reservations with what is really held now. */
    public void settle(long heldBytes) {
      if (heldBytes != chargedBytes) {
        usedBytes.addAndGet(heldBytes - chargedBytes);
        chargedBytes = heldBytes;
      }
    }
  }
}
