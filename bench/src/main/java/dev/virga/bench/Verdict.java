package dev.virga.bench;

/** What a reply turned out to be. */
enum Verdict {
  RIGHT,
  MISS,
  /** The server said that it could not do it. */
  REFUSED,
  WRONG
}
