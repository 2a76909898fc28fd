package dev.virga.protocol.text.request;

/** What the last word of a command asks to be done with its reply. */
public enum ReplyMode {
  NORMAL,
  NOREPLY,
  PIPE,
  /** Show the element that the insert trims, if it trims one. */
  GETRIM;

  /** Within a pipe, {@code noreply} acts as {@code pipe} does. */
  public boolean continuesPipe() {
    return this == PIPE || this == NOREPLY;
  }
}
