package dev.virga.protocol.resp;

/** How a command's result is told, where Redis has more than one way. */
enum Wording {
  /** With nothing to tell, OK if it ends so, and else a null. */
  PLAIN,
  /** Whether a change was made: by OK or a null, not by 1 or 0. */
  STATUS,
  /** OK, whatever the result. */
  DONE,
  /** A lifetime: in seconds, not in milliseconds. */
  SECONDS,
  /** A number, which is 0 if there was nothing to count. */
  COUNT,
  /** A number in a string, since it may have 64 bits and no sign. */
  UNSIGNED,
  /** 1 if an element was added or updated, and else 0. */
  CHANGED,
  /** The same in a map, beside the element that was trimmed. */
  CHANGED_AND_TRIMMED,
  /** One element's value, or the first of some numbers; else a null. */
  ONE,
  ONE_FIELD,
  VALUES,
  /** As {@link #VALUES}, but with no list a null. */
  POPPED,
  MEMBERS,
  FIELDS,
  MAP,
  /** Fields with their values, in RESP3 each in an array. */
  PAIRS,
  PAGE,
  /** Elements of a b+tree, in a map that says more about them. */
  TREE,
  /** The same, and whether the tree was dropped. */
  TREE_AND_DROPPED,
  AROUND,
  /** An smget's elements, each with its tree's flags. */
  WITH_FLAGS
}
