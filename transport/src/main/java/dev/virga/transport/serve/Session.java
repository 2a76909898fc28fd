package dev.virga.transport.serve;

import dev.virga.protocol.io.Input;

/** What a server does with one client's bytes. Called on the connection's event loop only. */
interface Session {
  /** Why {@link #serve} returned. */
  enum Pause {
    /** Every complete request has been taken. */
    NEEDS_INPUT,
    /**
     * It will go on when the socket drains, or when it has asked to be resumed. Until then nothing
     * is read, and its slices of the input stay good.
     */
    SUSPENDED,
    /** Close, once the replies have been sent. */
    FINISHED
  }

  Pause serve(Input input);

  /** There is no memory for the request that is still arriving. The next serve must refuse it. */
  void refusePendingRequest();

  /** Whether replies are still to come, other than from {@link #serve}. */
  boolean owesReplies();

  /** Lets go of whatever it has registered elsewhere. */
  void closed();

  /** The memory that it holds for this client. */
  long heldBytes();
}
