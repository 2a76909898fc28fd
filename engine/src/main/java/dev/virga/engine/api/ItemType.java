package dev.virga.engine.api;

/** The five kinds of item, which share one key space. */
public enum ItemType {
  VALUE,
  LIST,
  SET,
  MAP,
  BTREE
}
