package dev.virga.protocol.text.request;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Maps;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.MapCommand;
import java.util.List;

/** Parses the commands on maps. */
final class MapSyntax {
  private MapSyntax() {}

  static Command insert(Arguments in, boolean replace) {
    Slice key = in.key();
    Slice field = field(in);
    int length = in.length();
    CollectionSpec create = CollectionSyntax.optionalSpec(in, ItemType.MAP);
    return new MapCommand.Insert(key, field, replace, create, in.element(length));
  }

  static Command update(Arguments in) {
    return new MapCommand.Update(in.key(), field(in), in.element(in.length()));
  }

  static Command fields(Arguments in, boolean reads) {
    Slice key = in.key();
    long length = in.u32();
    long count = in.u32();
    Words.require((length == 0) == (count == 0));
    if (count > 0) {
      in.checkNames(length, count, Maps.MAX_FIELD_BYTES, in.limits().mapFields());
    }
    Removal removal = CollectionSyntax.removal(in, reads);
    List<Slice> fields =
        count == 0 ? List.of() : in.names(length, count, Maps.MAX_FIELD_BYTES, true).toList();
    return reads
        ? new MapCommand.Read(key, removal, fields)
        : new MapCommand.Delete(key, removal, fields);
  }

  private static Slice field(Arguments in) {
    Slice field = in.word();
    if (field.length() > Maps.MAX_FIELD_BYTES) {
      throw Refusal.ofLine("CLIENT_ERROR too long field name");
    }
    return field;
  }
}
