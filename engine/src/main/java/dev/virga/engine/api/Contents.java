package dev.virga.engine.api;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A list, set or map under its key's lock, for {@link Store#edit}. Fields, members and elements are
 * any bytes, or none. Whatever adds may end in {@code OVERFLOWED} or {@code TOO_LARGE}.
 */
public interface Contents {
  /** What some work needs of a collection. */
  enum Use {
    /** That it is there, and readable. */
    READ,
    /** That it is there. */
    CHANGE,
    /** The same, and it stays even if it is emptied. */
    RESTORE,
    /** Nothing: an absent one is created, with the store's limit, and never trims. */
    CREATE
  }

  /**
   * It must be quick, and not call the store. If memory is short, it is broken off at a change and
   * run again. So work that adds several elements notes how far it got, and needs {@link
   * Store#atomically}.
   */
  interface Work {
    Outcome apply(Contents contents);
  }

  int size();

  int maxCount();

  /** Whether {@link #maxCount} is an attribute of its own, and not the store's limit. */
  boolean hasOwnMaxCount();

  /** A field's value, or a member; null if there is none. Good until the next call. */
  @Nullable Payload get(Slice name);

  /** Of a map. Ends in {@code STORED}; or having shown the old value, in {@code REPLACED}. */
  Outcome put(Slice field, Slice value, Consumer<Payload> old);

  /** Of a set. Ends in {@code STORED} or {@code ELEMENT_EXISTS}. */
  Outcome add(Slice member);

  /** Removes a field or member, and tells whether there was one. */
  boolean remove(Slice name);

  /** Of a list, which if it is full does as its overflow action says. Ends in {@code STORED}. */
  Outcome insert(int index, Slice value);

  /** Of a list. Ends in {@code REPLACED}. */
  Outcome set(int index, Slice value);

  /** Of a list: where a value first is among so many elements, from one on; or -1. */
  int find(Slice value, int from, int count, boolean backwards);

  void remove(int from, int count);

  /**
   * Gives a sink so many elements, from one on, and may take them out. Ends in {@code OK}, {@code
   * DELETED}, {@code NOT_FOUND_ELEMENT} or {@code REPLY_REFUSED}.
   */
  Outcome show(int from, int count, boolean backwards, boolean removes, ElementSink sink);

  /** The same, for up to so many different elements that are chosen at random. */
  Outcome showSample(int count, boolean removes, ElementSink sink);

  /** The same, for exactly so many, among which one may come again. */
  Outcome showDraws(int count, ElementSink sink);

  /**
   * Shows a page of a set or map, and returns the next cursor: 0 at the end, and always below 2^53.
   * From 0 to 0, what is there throughout is shown at least once.
   */
  long scan(long cursor, int count, Consumer<Element> reader);
}
