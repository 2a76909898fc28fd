package dev.virga.protocol.io;

/** A server sent something that the protocol does not allow. Nothing more of it can be trusted. */
public final class MalformedReply extends Stackless {
  private static final long serialVersionUID = 1;

  public MalformedReply() {
    super("malformed reply");
  }
}
