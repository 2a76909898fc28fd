package dev.virga.protocol;

/** A command of some protocol, as far as counting it goes. */
public interface Operation {
  /** Differs for every command of every protocol, and starts at 0. */
  int index();

  String metricLabel();
}
