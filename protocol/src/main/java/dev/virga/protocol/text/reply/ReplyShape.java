package dev.virga.protocol.text.reply;

/** What a reply looks like, if it is more than one line. Enough to find where it ends. */
public enum ReplyShape {
  LINE,
  /** Lines up to {@code END}: attributes, statistics, settings. */
  LINES,
  SCAN,
  PIPE,
  SASL,
  VALUES,
  /** Of a list or a set. */
  ELEMENTS,
  MAP_ELEMENTS,
  BTREE_ELEMENTS,
  BTREE_MGET,
  SMGET,
  META,
  /** One packet. */
  BINARY,
  /** Any reply in RESP2 or RESP3. */
  RESP
}
