package dev.virga.cluster;

import org.jspecify.annotations.Nullable;

/** ZooKeeper could not do what was asked. The message is one line for the operator. */
public final class ClusterException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ClusterException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
