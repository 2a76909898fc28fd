package dev.virga.protocol.command;

/** A line in some protocol's table of commands, as far as counting its requests goes. */
public interface Operation {
  /** Its place in that table. */
  int ordinal();

  String metricLabel();
}
