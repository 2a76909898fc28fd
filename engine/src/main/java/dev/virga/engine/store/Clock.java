package dev.virga.engine.store;

/** Where the engine gets the time. */
public interface Clock {
  Clock SYSTEM =
      new Clock() {
        @Override
        public long monotonicMillis() {
          return System.nanoTime() / 1_000_000;
        }

        @Override
        public long unixMillis() {
          return System.currentTimeMillis();
        }
      };

  /** From any origin; never jumps. Lifetimes run on this. */
  long monotonicMillis();

  /** Read only to place an absolute expiry, so that a later jump moves no deadline. */
  long unixMillis();
}
