package dev.virga.node.handover;

import com.google.common.base.Splitter;
import com.google.common.primitives.Longs;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Clock;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.link.NodeSocket;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How nodes tell each other of delayed flushes: {@code cluster flushes [<offer>]} is answered with
 * a line for each, and {@code END}. Lines of other names are ignored.
 *
 * <pre>
 * STAT time &lt;Unix milliseconds&gt;
 * STAT all &lt;milliseconds left&gt; &lt;milliseconds since it was ordered&gt;
 * STAT prefix:&lt;prefix&gt; &lt;milliseconds left&gt; &lt;milliseconds since it was ordered&gt;
 * </pre>
 */
final class FlushOrders {
  private static final String TIME = "time";
  private static final String ALL = "all";
  private static final String PREFIX = "prefix:";

  /** A null prefix stands for all keys. The time is negative for a flush that has run. */
  record Passed(@Nullable Slice prefix, long millisLeft, long ageMillis) {}

  private FlushOrders() {}

  static Slice toReply(List<Passed> orders, long unixMillis) {
    Output out = new Output().line("STAT " + TIME + " " + unixMillis);
    for (Passed order : orders) {
      String scope = order.prefix() == null ? ALL : PREFIX + order.prefix();
      out.put(Replies.line("STAT " + scope + " " + order.millisLeft() + " " + order.ageMillis()));
    }
    return out.put(Replies.END).written();
  }

  /** None from a node of the first release, which answers with an error. */
  static List<Passed> ask(NodeSocket node, String offer) throws IOException {
    long askedAtMillis = Clock.SYSTEM.monotonicMillis();
    Slice reply = node.ask(("cluster flushes " + offer).strip(), ReplyShape.LINES);
    return fromReply(reply, askedAtMillis, Clock.SYSTEM);
  }

  /**
   * Takes off the time that the reply was under way. The wall clocks tell that, but are believed
   * only as far as the round trip allows.
   */
  static List<Passed> fromReply(Slice reply, long askedAtMillis, Clock clock) {
    long underWay = 0;
    List<Passed> orders = new ArrayList<>();
    for (String line : Splitter.on("\r\n").split(reply.toString())) {
      List<String> words = Splitter.on(' ').splitToList(line);
      String name = words.size() >= 3 && words.get(0).equals("STAT") ? words.get(1) : "";
      if (name.equals(TIME)) {
        long roundTrip = clock.monotonicMillis() - askedAtMillis;
        underWay =
            Longs.constrainToRange(clock.unixMillis() - Long.parseLong(words.get(2)), 0, roundTrip);
      } else if (name.equals(ALL) || name.startsWith(PREFIX)) {
        Slice prefix = name.equals(ALL) ? null : Slice.of(name.substring(PREFIX.length()));
        orders.add(
            new Passed(
                prefix, Long.parseLong(words.get(2)) - underWay, Long.parseLong(words.get(3))));
      }
    }
    return orders;
  }
}
