package dev.virga.transport;

import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** A server cannot start. The message is one line for the operator, with the cause and the fix. */
public final class StartupException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public StartupException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }

  public static StartupException cannotListen(
      InetSocketAddress address, String portFlag, Throwable cause) {
    String reason = String.valueOf(cause.getMessage());
    String where = "cannot listen on " + address.getHostString() + ":" + address.getPort();
    if (reason.contains("already in use") || reason.contains("(-98)")) {
      return new StartupException(
          where + ": the port is in use; stop what holds it, or pick another with " + portFlag,
          cause);
    }
    return new StartupException(where + ": " + reason + "; check -l and " + portFlag, cause);
  }
}
