package dev.virga.engine.api;

/** How an operation ended. A miss or a refusal is a value, never an exception. */
public enum Outcome {
  /** Done; what was asked for, if anything, went to the sink. */
  OK,
  /** As {@link #OK}, but the scan touched a trimmed area, or an insert reports what it trimmed. */
  TRIMMED,
  STORED,
  NOT_STORED,
  CREATED,
  CREATED_STORED,
  REPLACED,
  UPDATED,
  TOUCHED,
  DELETED,
  DELETED_DROPPED,
  /** The key is taken, or the cas value is out of date. */
  EXISTS,
  ELEMENT_EXISTS,
  /** The set has the member. */
  EXIST,
  NOT_EXIST,
  NOT_FOUND,
  NOT_FOUND_ELEMENT,
  TYPE_MISMATCH,
  BKEY_MISMATCH,
  EFLAG_MISMATCH,
  UNREADABLE,
  OUT_OF_RANGE,
  OVERFLOWED,
  NOTHING_TO_UPDATE,
  NOT_NUMERIC,
  /** An attribute that this item cannot take, or a switch to or from sticky. */
  BAD_VALUE,
  INVALID_PREFIX,
  TOO_LARGE,
  OUT_OF_MEMORY,
  /** The sink had no room for the result. Nothing changed, so the operation may be tried again. */
  REPLY_REFUSED,
  /** An smget lists a tree twice that has an element to give. */
  REPEATED_KEY
}
