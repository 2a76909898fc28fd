package dev.virga.protocol.resp;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.resp.RespCall.Step;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The commands that work on an item of any type. */
public final class KeyCommands {
  private KeyCommands() {}

  /** Redis's name for the nearest of its own types. */
  public static String typeName(ItemType type) {
    return switch (type) {
      case VALUE -> "string";
      case LIST -> "list";
      case SET -> "set";
      case MAP -> "hash";
      case BTREE -> "zset";
    };
  }

  static void delete(RespCall call) {
    countFound(call, Edit.DELETE);
  }

  static void exists(RespCall call) {
    countFound(call, Edit.KEEP);
  }

  static void type(RespCall call) {
    call.onItem(
        item -> {
          String name = item == null ? "none" : typeName(item.type());
          return Step.reply(out -> out.simple(name));
        });
  }

  static void timeLeft(RespCall call, int unitMillis) {
    call.onItem(
        item ->
            Step.integer(
                Edit.KEEP,
                item == null
                    ? -2
                    : !expires(item)
                        ? -1
                        : (item.expiry().millis() + unitMillis / 2) / unitMillis));
  }

  static void persist(RespCall call) {
    call.onItem(
        item ->
            item != null && expires(item)
                ? Step.integer(new Edit.Expire(Expiry.NEVER), 1)
                : Step.integer(Edit.KEEP, 0));
  }

  static void expire(RespCall call, Lifetime lifetime) {
    Set<String> conditions = conditions(call);
    Expiry expiry = lifetime.read(call, 2);
    call.onItem(
        item -> {
          if (item == null
              || !conditions.stream().allMatch(condition -> holds(condition, item, expiry))) {
            return Step.integer(Edit.KEEP, 0);
          }
          return Step.integer(expiry.millis() <= 0 ? Edit.DELETE : new Edit.Expire(expiry), 1);
        });
  }

  private static boolean holds(String condition, Edit.Present item, Expiry wanted) {
    return switch (condition) {
      case "NX" -> !expires(item);
      case "XX" -> expires(item);
      case "GT" -> expires(item) && wanted.millis() > item.expiry().millis();
      default -> !expires(item) || wanted.millis() < item.expiry().millis();
    };
  }

  private static Set<String> conditions(RespCall call) {
    Set<String> conditions = new HashSet<>();
    for (int i = 3; i < call.count(); i++) {
      if (!call.request().keyword(i).matches("NX|XX|GT|LT")) {
        Slice word = call.argument(i);
        throw new RespError(
            "ERR Unsupported option " + word.slice(0, Math.min(word.length(), 128)));
      }
      conditions.add(call.request().keyword(i));
    }
    if (conditions.contains("NX") && conditions.size() > 1) {
      throw new RespError("ERR NX and XX, GT or LT options at the same time are not compatible");
    }
    if (conditions.contains("GT") && conditions.contains("LT")) {
      throw new RespError("ERR GT and LT options at the same time are not compatible");
    }
    return conditions;
  }

  private static boolean expires(Edit.Present item) {
    return item.expiry().kind() == Expiry.Kind.RELATIVE;
  }

  private static void countFound(RespCall call, Edit edit) {
    List<Slice> keys = call.request().keys();
    long found =
        call.store.atomically(
            keys, false, () -> keys.stream().filter(key -> call.edit(key, item -> edit)).count());
    call.out().integer(found);
  }
}
