package dev.virga.protocol.binary;

import dev.virga.engine.api.Slice;

/** How a request ended, and what memcached says to that. */
@SuppressWarnings("ImmutableEnumChecker") // Nothing writes to the words.
enum Status {
  OK(0x00, ""),
  NOT_FOUND(0x01, "Not found"),
  EXISTS(0x02, "Data exists for key."),
  TOO_LARGE(0x03, "Too large."),
  INVALID(0x04, "Invalid arguments"),
  NOT_STORED(0x05, "Not stored."),
  NOT_NUMERIC(0x06, "Non-numeric server-side value for incr or decr"),
  UNAUTHORIZED(0x20, "Auth failure."),
  UNKNOWN_COMMAND(0x81, "Unknown command"),
  OUT_OF_MEMORY(0x82, "Out of memory"),
  TEMPORARY_FAILURE(0x86, "Temporary failure");

  final int code;
  final Slice words;

  Status(int code, String words) {
    this.code = code;
    this.words = Slice.of(words);
  }

  /** A miss, or a condition that does not hold, is none. */
  static boolean isError(int code) {
    return code > EXISTS.code && code != NOT_STORED.code;
  }
}
