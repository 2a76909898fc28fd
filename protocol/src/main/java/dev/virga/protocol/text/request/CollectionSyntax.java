package dev.virga.protocol.text.request;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.ListCommand;
import dev.virga.protocol.command.SetCommand;
import dev.virga.protocol.io.Literals;
import org.jspecify.annotations.Nullable;

/** Parses the commands on lists and sets, and the arguments that all collections share. */
final class CollectionSyntax {
  static final byte[] DELETE = Words.keyword("delete");
  static final byte[] DROP = Words.keyword("drop");

  private static final byte[] CREATE = Words.keyword("create");
  private static final byte[] UNREADABLE = Words.keyword("unreadable");
  private static final int MAX_SET_SAMPLE = 1000;

  private CollectionSyntax() {}

  static Command create(Arguments in, ItemType type) {
    return new ItemCommand.Create(in.key(), type, spec(in, type));
  }

  static Command listInsert(Arguments in) {
    Slice key = in.key();
    int index = in.i32();
    int length = in.length();
    return new ListCommand.Insert(key, index, optionalSpec(in, ItemType.LIST), in.element(length));
  }

  static Command listRange(Arguments in, boolean reads) {
    Slice key = in.key();
    Slice range = in.word();
    int from = Literals.i32(Literals.rangeStart(range), Refusal.BAD_FORMAT);
    int to = Literals.i32(Literals.rangeEnd(range), Refusal.BAD_FORMAT);
    Removal removal = removal(in, reads);
    return reads
        ? new ListCommand.Read(key, from, to, removal)
        : new ListCommand.Delete(key, from, to, removal);
  }

  static Command setInsert(Arguments in) {
    Slice key = in.key();
    int length = in.length();
    return new SetCommand.Insert(key, optionalSpec(in, ItemType.SET), in.element(length));
  }

  static Command setDelete(Arguments in) {
    Slice key = in.key();
    int length = in.length();
    return new SetCommand.Delete(key, removal(in, false), in.element(length));
  }

  static Command setExist(Arguments in) {
    return new SetCommand.Contains(in.key(), in.element(in.length()));
  }

  static Command setGet(Arguments in) {
    SetCommand.Read read = new SetCommand.Read(in.key(), in.elementCount(), removal(in, true));
    if (read.count() > MAX_SET_SAMPLE) {
      throw Refusal.ofLine("CLIENT_ERROR invalid: too many count");
    }
    return read;
  }

  /** Reads {@code [delete|drop]}, or for a delete command {@code [drop]}. */
  static Removal removal(Arguments in, boolean reads) {
    if (in.count() == 0) {
      return reads ? Removal.KEEP : Removal.DELETE;
    }
    if (in.take(DROP)) {
      return Removal.DROP;
    }
    Words.require(reads && in.take(DELETE));
    return Removal.DELETE;
  }

  static @Nullable CollectionSpec optionalSpec(Arguments in, ItemType type) {
    if (in.count() == 0) {
      return null;
    }
    Words.require(in.take(CREATE));
    return spec(in, type);
  }

  private static CollectionSpec spec(Arguments in, ItemType type) {
    int flags = in.flags();
    Expiry expiry = in.count() > 0 ? in.expiry() : Expiry.NEVER;
    int maxCount = in.count() > 0 ? in.i32() : 0;
    boolean readable = !in.takeLast(UNREADABLE);
    OverflowAction action = null;
    if (in.count() > 0) {
      action = in.lookUp(AttributeSyntax.ACTIONS);
      Words.require(action != null && action.appliesTo(type));
    }
    in.expectEnd();
    return new CollectionSpec(flags, expiry, maxCount, action, readable);
  }
}
