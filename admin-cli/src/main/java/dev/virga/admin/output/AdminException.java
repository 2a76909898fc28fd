package dev.virga.admin.output;

/** A command cannot do its work. The message is one line for the operator. */
public final class AdminException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public AdminException(String message) {
    super(message);
  }
}
