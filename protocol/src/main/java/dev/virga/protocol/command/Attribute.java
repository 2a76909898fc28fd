package dev.virga.protocol.command;

import dev.virga.engine.api.ItemType;

/** The attributes that can be read, in the order in which all of them are listed. */
public enum Attribute {
  TYPE,
  FLAGS,
  EXPIRETIME,
  COUNT,
  MAXCOUNT,
  OVERFLOWACTION,
  READABLE,
  MAXBKEYRANGE,
  MINBKEY,
  MAXBKEY,
  TRIMMED;

  public boolean appliesTo(ItemType type) {
    return switch (this) {
      case TYPE, FLAGS, EXPIRETIME -> true;
      case COUNT, MAXCOUNT, OVERFLOWACTION, READABLE -> type != ItemType.VALUE;
      case MAXBKEYRANGE, MINBKEY, MAXBKEY, TRIMMED -> type == ItemType.BTREE;
    };
  }
}
