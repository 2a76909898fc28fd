package dev.virga.protocol.resp;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.resp.RespCall.Step;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** SET and its relatives, which replace an item of any type. */
final class SetCommands {
  private static final Set<String> TIMED = Set.of("EX", "PX", "EXAT", "PXAT");

  /** The options of SET and GETEX. One may be repeated, but not mixed with its opposite. */
  private static final class Options {
    String condition = "";
    String lifetimeWord = "";
    int lifetimeIndex;
    boolean returnsOld;

    Options(RespCall call, int first, boolean forSet) {
      for (int i = first; i < call.count(); i++) {
        String word = call.request().keyword(i);
        boolean takesTime = TIMED.contains(word) && i + 1 < call.count();
        if (forSet && (word.equals("NX") || word.equals("XX"))) {
          condition = agreeing(condition, word);
        } else if (forSet && word.equals("GET")) {
          returnsOld = true;
        } else if (takesTime || word.equals(forSet ? "KEEPTTL" : "PERSIST")) {
          lifetimeWord = agreeing(lifetimeWord, word);
          lifetimeIndex = takesTime ? ++i : 0;
        } else {
          throw RespError.syntax();
        }
      }
    }

    Expiry expiry(RespCall call) {
      return lifetimeIndex == 0
          ? Expiry.NEVER
          : Lifetime.valueOf(lifetimeWord).positive(call, lifetimeIndex);
    }

    private static String agreeing(String earlier, String word) {
      if (!earlier.isEmpty() && !earlier.equals(word)) {
        throw RespError.syntax();
      }
      return word;
    }
  }

  private SetCommands() {}

  static void set(RespCall call) {
    if (call.count() == 3) {
      put(call, call.argument(1), call.argument(2), Expiry.NEVER);
      call.out().ok();
      return;
    }
    Options options = new Options(call, 3, true);
    Edit put =
        new Edit.Put(
            call.argument(2), options.lifetimeWord.equals("KEEPTTL") ? null : options.expiry(call));
    call.onItem(
        item -> {
          boolean stores = !options.condition.equals(item == null ? "XX" : "NX");
          if (options.returnsOld) {
            return returningOld(call, item, stores ? put : Edit.KEEP);
          }
          return stores ? new Step(put, RespWriter::ok) : Step.reply(out -> out.bulk(null));
        });
  }

  static void setIfAbsent(RespCall call) {
    call.onItem(
        item ->
            item == null
                ? Step.integer(new Edit.Put(call.argument(2), Expiry.NEVER), 1)
                : Step.integer(Edit.KEEP, 0));
  }

  static void setExpiring(RespCall call, Lifetime lifetime) {
    put(call, call.argument(1), call.argument(3), lifetime.positive(call, 2));
    call.out().ok();
  }

  static void getAndSet(RespCall call) {
    call.onItem(item -> returningOld(call, item, new Edit.Put(call.argument(2), Expiry.NEVER)));
  }

  static void getAndExpire(RespCall call) {
    Options options = new Options(call, 2, false);
    call.onItem(
        item -> {
          if (item == null) {
            return returningOld(call, null, Edit.KEEP);
          }
          RespCall.stringOf(item);
          Expiry expiry = options.expiry(call);
          boolean keeps =
              options.lifetimeWord.isEmpty()
                  || (options.lifetimeIndex == 0 && item.expiry().isSticky());
          return returningOld(call, item, keeps ? Edit.KEEP : new Edit.Expire(expiry));
        });
  }

  static void mset(RespCall call) {
    for (int i = 1; i < call.count(); i += 2) {
      call.checkSize(call.argument(i), call.argument(i + 1).length());
    }
    call.store.atomically(
        call.request().keys(),
        true,
        () -> {
          for (int i = 1; i < call.count(); i += 2) {
            put(call, call.argument(i), call.argument(i + 1), Expiry.NEVER);
          }
          return call.out().ok();
        });
  }

  static Step returningOld(RespCall call, Edit.@Nullable Present item, Edit edit) {
    Slice old =
        item == null ? null : call.copyForReply(RespCall.stringOf(item), 0, item.value().length());
    return new Step(edit, out -> out.bulk(old));
  }

  private static void put(RespCall call, Slice key, Slice value, Expiry expiry) {
    Edit put = new Edit.Put(value, expiry);
    call.edit(key, item -> put);
  }
}
