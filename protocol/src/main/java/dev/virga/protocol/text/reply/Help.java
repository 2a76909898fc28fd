package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The reply to {@code help}: usage lines for people, each behind a tab. */
public final class Help {
  private static final String ATTRS =
      "<attrs>: <flags> <exptime> <maxcount> [<overflow action>] [unreadable]\n";
  private static final Map<String, String> TOPICS = new LinkedHashMap<>();

  static {
    TOPICS.put(
        "kv",
        """
        set|add|replace|append|prepend <key> <flags> <exptime> <bytes> [noreply], then the data
        cas <key> <flags> <exptime> <bytes> <cas> [noreply], then the data
        get|gets <key>...
        gat|gats <exptime> <key>...
        mget|mgets <length> <count>, then the keys
        incr|decr <key> <delta> [<flags> <exptime> <initial>] [noreply]
        touch <key> <exptime> [noreply]
        delete <key> [noreply]
        """);
    TOPICS.put(
        "meta",
        """
        mg <key> [b c f h k l q s t u v N<ttl> O<opaque> R<ttl> T<ttl>]
        ms <key> <bytes> [b c k q I C<cas> F<flags> M<S|E|R|A|P> O<opaque> T<ttl>], then the data
        md <key> [b k q I C<cas> O<opaque> T<ttl>]
        ma <key> [b c k q t v C<cas> D<delta> J<initial> M<I|D> N<ttl> O<opaque> T<ttl>]
        me <key> [b]
        mn
        """);
    TOPICS.put(
        "list",
        """
        lop create <key> <attrs> [noreply]
        lop insert <key> <index> <bytes> [create <attrs>] [noreply|pipe], then the data
        lop delete <key> <index>[..<index>] [drop] [noreply|pipe]
        lop get <key> <index>[..<index>] [delete|drop]
        """
            + ATTRS);
    TOPICS.put(
        "set",
        """
        sop create <key> <attrs> [noreply]
        sop insert <key> <bytes> [create <attrs>] [noreply|pipe], then the data
        sop delete <key> <bytes> [drop] [noreply|pipe], then the data
        sop exist <key> <bytes> [pipe], then the data
        sop get <key> <count> [delete|drop]
        """
            + ATTRS);
    TOPICS.put(
        "map",
        """
        mop create <key> <attrs> [noreply]
        mop insert|upsert <key> <field> <bytes> [create <attrs>] [noreply|pipe], then the data
        mop update <key> <field> <bytes> [noreply|pipe], then the data
        mop delete <key> <length> <count> [drop] [noreply|pipe], then the fields (0 0: all)
        mop get <key> <length> <count> [delete|drop], then the fields (0 0: all)
        """
            + ATTRS);
    TOPICS.put(
        "btree",
        """
        bop create <key> <attrs> [noreply]
        bop insert|upsert <key> <bkey> [<eflag>] <bytes> [create <attrs>] [noreply|pipe|getrim], then the data
        bop update <key> <bkey> [[<offset> &|^] <eflag>] <bytes> [noreply|pipe], then the data (-1: keep it)
        bop delete <key> <range> [<filter>] [<count>] [drop] [noreply|pipe]
        bop get <key> <range> [<filter>] [[<offset>] <count>] [delete|drop]
        bop count <key> <range> [<filter>]
        bop incr|decr <key> <bkey> <delta> [<initial> [<eflag>]] [noreply|pipe]
        bop position <key> <bkey> asc|desc
        bop pwg <key> <bkey> asc|desc [<count>]
        bop gbp <key> asc|desc <position>[..<position>]
        bop mget <length> <count> <range> [<filter>] [<offset>] <count>, then the keys
        bop smget <length> <count> <range> [<filter>] [<offset>] <count> [duplicate|unique], then the keys
        <range>: <bkey>[..<bkey>]
        <filter>: <offset> [&|^ <mask>] EQ|NE|LT|LE|GT|GE <value>[,<value>...]
        """
            + ATTRS);
    TOPICS.put(
        "attr",
        """
        getattr <key> [<name>...]
        setattr <key> expiretime|maxcount|overflowaction|readable|maxbkeyrange=<value>...
        """);
    TOPICS.put(
        "scan",
        """
        scan key <cursor> [count <n>] [match <pattern>] [type K|L|S|M|B|A]
        scan prefix <cursor> [count <n>] [match <pattern>]
        """);
    TOPICS.put(
        "admin",
        """
        flush_all [<delay>] [noreply]
        flush_prefix <prefix> [<delay>] [noreply]
        stats [settings|prefixes|reset|scrub|dump|zookeeper|items|slabs|hotkeys]
        stats detail on|off|dump
        stats prefixlist item|operation [<prefix>...]
        config <name> [<value>]
        scrub [stale]
        dump start key [<prefix>] <file> | dump stop
        cmdlog start [<directory>] | cmdlog stop|stats
        lqdetect start [<threshold>] | lqdetect stop|stats|show
        zkensemble get|rejoin | zkensemble set <servers>
        drain
        shutdown [<seconds>]
        version | ready | quit
        """);
  }

  private Help() {}

  public static Slice reply(List<String> arguments) {
    String topics = "help " + String.join("|", TOPICS.keySet());
    return forPeople(arguments.isEmpty() ? topics : TOPICS.getOrDefault(arguments.get(0), topics));
  }

  /** The form that ARCUS gives to text for people. */
  public static Slice forPeople(String text) {
    return Replies.line(text.lines().map(line -> "\t" + line + "\n").collect(Collectors.joining()));
  }
}
