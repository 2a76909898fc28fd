package dev.virga.node.admin;

import static java.util.Objects.requireNonNull;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Limits;
import dev.virga.node.diagnostics.PrefixOperations;
import dev.virga.node.handover.HandOver;
import dev.virga.node.role.ClusterRole;
import dev.virga.node.role.Heartbeat;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.serve.Listener;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What {@code config} reads and changes, and {@code stats settings} lists. */
public final class Settings {
  private static final int MEGABYTE_SHIFT = 20;
  private static final int MAX_VERBOSITY = 2;
  private static final long MAX_U32 = 0xFFFF_FFFFL;
  private static final Slice OUT_OF_RANGE = Replies.line("CLIENT_ERROR the value is out of range");

  /** A numeric setting. {@code change} gives the reply. */
  private record Setting(LongSupplier value, long least, LongFunction<Slice> change) {}

  private final Listener listener;
  private final @Nullable ClusterRole role;
  private final PrefixOperations prefixes;
  private final boolean evicts;
  private final Limits limits;
  private final Map<String, Setting> settings = new HashMap<>();
  private final AtomicLong maxStatsPrefixes = new AtomicLong(50);

  /** These two are kept for clients that set them; Virga has nothing that they would tune. */
  private final AtomicLong verbosity = new AtomicLong();

  private final AtomicLong scrubCount = new AtomicLong(96);

  private volatile boolean failsStop = true;

  public Settings(
      Limits limits,
      Listener listener,
      @Nullable ClusterRole role,
      PrefixOperations prefixes,
      boolean evicts) {
    this.limits = limits;
    this.listener = listener;
    this.role = role;
    this.prefixes = prefixes;
    this.evicts = evicts;
    define(
        "memlimit",
        () -> limits.memoryBytes() >> MEGABYTE_SHIFT,
        mb -> limits.setMemoryBytes(mb << MEGABYTE_SHIFT));
    define(
        "sticky_limit",
        () -> limits.stickyBytes() >> MEGABYTE_SHIFT,
        mb -> limits.setStickyBytes(mb << MEGABYTE_SHIFT));
    define(
        "max_element_bytes",
        () -> limits.sizes().elementBytes(),
        bytes -> limits.setElementBytes((int) bytes));
    define("scrub_count", scrubCount::get, count -> setWithin(scrubCount, count, 16, 320));
    define(
        "max_stats_prefixes",
        maxStatsPrefixes::get,
        count -> setWithin(maxStatsPrefixes, count, 0, MAX_U32));
    Heartbeat heartbeat = role == null ? null : role.heartbeat;
    define(
        "hbtimeout",
        () -> heartbeat == null ? 0 : heartbeat.timeoutMillis(),
        ms -> heartbeat != null && heartbeat.setTimeoutMillis(ms));
    define(
        "hbfailstop",
        () -> heartbeat == null ? 0 : heartbeat.failStopMillis(),
        ms -> heartbeat != null && heartbeat.setFailStopMillis(ms));
    HandOver handOver = role == null ? null : role.handOver;
    define(
        "handover_rate",
        () -> handOver == null ? 0 : handOver.megabytesPerSecond(),
        rate -> {
          if (handOver != null) {
            handOver.setMegabytesPerSecond(rate);
          }
          return handOver != null;
        });
    settings.put("maxconns", new Setting(listener::maxConnections, 0, this::setMaxConnections));
    settings.put(
        "verbosity",
        new Setting(
            verbosity::get,
            0,
            level ->
                orRefusal(
                    setWithin(verbosity, level, 0, MAX_VERBOSITY),
                    "SERVER_ERROR cannot change the verbosity over the limit")));
    for (ItemType type : EnumSet.complementOf(EnumSet.of(ItemType.VALUE))) {
      settings.put(
          sizeName(type),
          new Setting(
              () -> limits.collectionSize(type),
              Integer.MIN_VALUE,
              size -> setCollectionSize(type, size)));
    }
  }

  long maxStatsPrefixes() {
    return maxStatsPrefixes.get();
  }

  Slice answer(List<String> arguments) {
    String name = arguments.get(0);
    if (name.equals("zkfailstop")) {
      return answerFailStop(arguments.subList(1, arguments.size()));
    }
    Setting setting = settings.get(name);
    if (setting == null || arguments.size() > 2) {
      return Replies.BAD_FORMAT;
    }
    if (arguments.size() == 1) {
      return report(name, setting.value().getAsLong());
    }
    Long value = Literals.number(arguments.get(1), setting.least(), MAX_U32);
    if (value == null) {
      return Replies.BAD_FORMAT;
    }
    Slice reply = setting.change().apply(value);
    if (role != null) {
      role.membership.refresh(); // Routers learn the size limits from the node's record.
    }
    return reply;
  }

  /** As memcached has it: any level is taken, and cut to the highest. */
  Slice setVerbosity(long level) {
    verbosity.set(Math.min(level, MAX_VERBOSITY));
    return Replies.OK;
  }

  boolean failsStop() {
    return failsStop;
  }

  StatLines list() {
    InetSocketAddress address = listener.address();
    boolean hasUsers = listener.security().users() != null;
    StatLines stats =
        new StatLines()
            .put("maxbytes", limits.memoryBytes())
            .put("maxconns", valueOf("maxconns"))
            .put("tcpport", address.getPort())
            .put("udpport", 0)
            .put("sticky_limit", limits.stickyBytes())
            .put("inter", address.getHostString())
            .put("verbosity", verbosity)
            .put("oldest", 0)
            .put("evictions", evicts ? "on" : "off")
            .put("domain_socket", "NULL")
            .put("umask", 700)
            .put("growth_factor", "1.25")
            .put("chunk_size", 48)
            .put("num_threads", listener.threads())
            .put("stat_key_prefix", ":")
            .put("detail_enabled", prefixes.isOn() ? "yes" : "no")
            .put("allow_detailed", "yes")
            .put("reqs_per_event", 20)
            .put("cas_enabled", "yes")
            .put("tcp_backlog", Listener.BACKLOG)
            .put("binding_protocol", "auto-negotiate")
            .put("auth_enabled_sasl", hasUsers ? "yes" : "no")
            .put("auth_sasl_engine", hasUsers ? "scram" : "none")
            .put("auth_required_sasl", hasUsers ? "yes" : "no")
            .put("item_size_max", limits.sizes().itemBytes());
    for (String name :
        List.of(
            "max_list_size",
            "max_set_size",
            "max_map_size",
            "max_btree_size",
            "max_element_bytes",
            "scrub_count",
            "max_stats_prefixes")) {
      stats.put(name, valueOf(name));
    }
    return stats
        .put("topkeys", 0)
        .put("hb_timeout", valueOf("hbtimeout"))
        .put("hb_failstop", valueOf("hbfailstop"))
        .put("logger", "standard error")
        .put("ascii_extension", "scrub");
  }

  private long valueOf(String name) {
    return requireNonNull(settings.get(name)).value().getAsLong();
  }

  private void define(String name, LongSupplier value, LongPredicate change) {
    settings.put(
        name, new Setting(value, 0, asked -> change.test(asked) ? Replies.END : Replies.BAD_VALUE));
  }

  private Slice answerFailStop(List<String> values) {
    if (values.isEmpty()) {
      return report("zkfailstop", failsStop() ? "on" : "off");
    }
    if (values.size() > 1) {
      return Replies.BAD_FORMAT;
    }
    boolean on = values.get(0).equals("on");
    if (!on && !values.get(0).equals("off")) {
      return Replies.BAD_VALUE;
    }
    failsStop = on;
    if (role != null) {
      role.membership.setRejoinsAfterExpiry(on);
    }
    return Replies.END;
  }

  private Slice setCollectionSize(ItemType type, long size) {
    long capped =
        size < 0 ? Limits.MAX_COLLECTION_SIZE : Math.min(size, Limits.MAX_COLLECTION_SIZE);
    return limits.setCollectionSize(type, (int) capped) ? Replies.END : Replies.BAD_VALUE;
  }

  private Slice setMaxConnections(long limit) {
    if (limit < listener.stats().openConnections() || limit >= ListenConfig.MAX_CONNECTIONS) {
      return OUT_OF_RANGE;
    }
    boolean withinDescriptors =
        !(ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix)
            || limit <= unix.getMaxFileDescriptorCount();
    if (withinDescriptors) {
      listener.setMaxConnections((int) limit);
    }
    return orRefusal(
        withinDescriptors, "SERVER_ERROR cannot change to the maxconns over the soft limit");
  }

  private static Slice orRefusal(boolean changed, String refusal) {
    return changed ? Replies.END : Replies.line(refusal);
  }

  private static boolean setWithin(AtomicLong setting, long value, long least, long most) {
    boolean within = value >= least && value <= most;
    if (within) {
      setting.set(value);
    }
    return within;
  }

  private static Slice report(String name, Object value) {
    return Replies.line(name + " " + value + "\r\nEND");
  }

  private static String sizeName(ItemType type) {
    return "max_" + type.name().toLowerCase(Locale.ROOT) + "_size";
  }
}
