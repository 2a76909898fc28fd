package dev.virga.engine.api;

/** How a sort-merge treats equal bkeys and trimmed trees. */
public enum SmgetMode {
  DUPLICATE,
  /** Keeps the first element of each bkey. */
  UNIQUE,
  /** As {@link #DUPLICATE}, but stops where a trimmed tree could leave a gap. */
  LEGACY
}
