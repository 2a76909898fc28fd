package dev.virga.protocol.meta;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Stackless;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The flags of one meta command: a letter each, and for some a token. As in memcached, any command
 * takes any flag, and passes over those that mean nothing to it.
 */
public final class MetaFlags {
  /** With its letter. */
  private static final int MAX_OPAQUE_BYTES = 32;

  /** A flag that cannot be read, in memcached's words. */
  @SuppressWarnings("StaticAssignmentOfThrowable") // It has no stack trace.
  public static final class Fault extends Stackless {
    private static final long serialVersionUID = 1;

    public static final Fault LONG_OPAQUE = new Fault("opaque token too long");
    private static final Fault UNKNOWN = new Fault("invalid flag");
    private static final Fault REPEATED = new Fault("duplicate flag");
    private static final Fault TOKEN = new Fault("bad token in command line format");
    private static final Fault CLIENT_FLAGS = new Fault("bad command line format");
    private static final Fault MODE = new Fault("incorrect length for M token");
    private static final Fault INITIAL = new Fault("invalid numeric initial value");
    private static final Fault DELTA = new Fault("invalid numeric delta value");

    Fault(String message) {
      super(message);
    }
  }

  private long letters;
  private int clientFlags;
  private char mode;
  private long cas;
  private long initial;
  private long delta = 1;
  private @Nullable Expiry touch;
  private @Nullable Expiry vivify;
  private @Nullable Expiry recache;
  private boolean touchesFirst;

  /** Reads flags with spaces between, or throws a {@link Fault}. */
  public MetaFlags(Slice text) {
    for (int at = 0; at < text.length(); at++) {
      if (text.at(at) != ' ') {
        int end = endOf(text, at);
        add(text, at, end);
        at = end;
      }
    }
  }

  static int endOf(Slice text, int start) {
    int end = start + 1;
    while (end < text.length() && text.at(end) != ' ') {
      end++;
    }
    return end;
  }

  public boolean has(char letter) {
    return (letters & bitOf(letter)) != 0;
  }

  public int clientFlags() {
    return clientFlags;
  }

  public char modeOr(char otherwise) {
    return has('M') ? mode : otherwise;
  }

  public OptionalLong cas() {
    return has('C') ? OptionalLong.of(cas) : OptionalLong.empty();
  }

  public long initial() {
    return initial;
  }

  public long delta() {
    return delta;
  }

  public @Nullable Expiry touch() {
    return touch;
  }

  /** The lifetime of an item that the command creates: the later of N and T. */
  public @Nullable Expiry vivify() {
    return vivify;
  }

  public @Nullable Expiry recache() {
    return recache;
  }

  /** Whether T comes before R. */
  public boolean touchesFirst() {
    return touchesFirst;
  }

  private void add(Slice text, int start, int end) {
    char letter = (char) text.at(start);
    switch (letter) {
      case 'b', 'c', 'f', 'h', 'k', 'l', 'q', 's', 't', 'u', 'v', 'I', 'L', 'P' -> {}
      case 'O' -> require(end - start <= MAX_OPAQUE_BYTES, Fault.LONG_OPAQUE);
      default -> readToken(letter, text.slice(start + 1, end));
    }
    require(!has(letter), Fault.REPEATED);
    letters |= bitOf(letter);
  }

  private void readToken(char letter, Slice token) {
    switch (letter) {
      case 'C' -> cas = Literals.u64(token, Fault.TOKEN);
      case 'D' -> delta = Literals.u64(token, Fault.DELTA);
      case 'J' -> initial = Literals.u64(token, Fault.INITIAL);
      case 'N' -> vivify = Literals.expiry(token, Fault.TOKEN);
      case 'F' ->
          clientFlags = (int) Literals.between(token, 0, Literals.MAX_U32, Fault.CLIENT_FLAGS);
      case 'M' -> {
        require(token.length() == 1, Fault.MODE);
        mode = (char) token.at(0);
      }
      case 'R' -> {
        recache = Literals.expiry(token, Fault.TOKEN);
        touchesFirst = touch != null;
      }
      case 'T' -> {
        touch = Literals.expiry(token, Fault.TOKEN);
        vivify = vivify == null ? null : touch;
      }
      default -> throw Fault.UNKNOWN;
    }
  }

  static long bitsOf(String letters) {
    return letters.chars().mapToLong(letter -> bitOf((char) letter)).sum();
  }

  static long bitOf(char letter) {
    return 1L << (letter - 'A');
  }

  private static void require(boolean condition, Fault otherwise) {
    if (!condition) {
      throw otherwise;
    }
  }
}
