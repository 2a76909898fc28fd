package dev.virga.transport.socket;

/** Keeps replies from their clients until what they show is safe. Thread-safe. */
public interface Gate {
  /** What is to become of some replies. */
  enum Verdict {
    PASS,
    WAIT,
    /** They will never be safe, so their connection must end without them. */
    NEVER
  }

  /** A stamp for requests that are about to be admitted. */
  long enter();

  /** A stamp for requests that have run. */
  long leave();

  /**
   * If the answer is to wait, {@code onChange} is called once, from any thread, to ask again.
   *
   * @param isShared whether many clients' replies are behind these, so that a long wait is worse
   *     than the end of the connection
   */
  Verdict judge(long entered, long left, boolean isShared, Runnable onChange);
}
