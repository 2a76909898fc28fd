package dev.virga.protocol.io;

/** Cheap to throw: bad input needs no stack trace. */
public class Stackless extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Stackless(String message) {
    super(message, null, false, false);
  }
}
