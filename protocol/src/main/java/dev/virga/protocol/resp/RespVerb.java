package dev.virga.protocol.resp;

import static dev.virga.protocol.resp.RespVerb.Kind.CONNECTION;
import static dev.virga.protocol.resp.RespVerb.Kind.KEYSPACE;
import static dev.virga.protocol.resp.RespVerb.Kind.READ;
import static dev.virga.protocol.resp.RespVerb.Kind.READ_EACH;
import static dev.virga.protocol.resp.RespVerb.Kind.WRITE;
import static dev.virga.protocol.resp.RespVerb.Kind.WRITE_EACH;
import static dev.virga.protocol.resp.RespVerb.Kind.WRITE_PAIRS;

import dev.virga.protocol.Operation;
import dev.virga.protocol.Right;
import dev.virga.protocol.text.Verb;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Every Redis command that Virga serves. The arity counts the name, and if negative is a minimum. A
 * command on items has a text verb that it is like: it needs that one's right, and counts as it.
 */
@SuppressWarnings("ImmutableEnumChecker") // The handlers are stateless.
public enum RespVerb implements Operation {
  GET(2, READ, Verb.GET, StringCommands::get),
  MGET(-2, READ_EACH, Verb.GET, StringCommands::mget),
  STRLEN(2, READ, Verb.GET, StringCommands::length),
  GETRANGE(4, READ, Verb.GET, StringCommands::getRange),
  SUBSTR(4, READ, Verb.GET, StringCommands::getRange),
  GETDEL(2, WRITE, Verb.GET, StringCommands::getAndDelete),
  GETEX(-2, WRITE, Verb.GET, SetCommands::getAndExpire),
  SET(-3, WRITE, Verb.SET, SetCommands::set),
  SETNX(3, WRITE, Verb.SET, SetCommands::setIfAbsent),
  SETEX(4, WRITE, Verb.SET, call -> SetCommands.setExpiring(call, Lifetime.EX)),
  PSETEX(4, WRITE, Verb.SET, call -> SetCommands.setExpiring(call, Lifetime.PX)),
  GETSET(3, WRITE, Verb.SET, SetCommands::getAndSet),
  MSET(-3, WRITE_PAIRS, Verb.SET, SetCommands::mset),
  APPEND(3, WRITE, Verb.SET, StringCommands::append),
  SETRANGE(4, WRITE, Verb.SET, StringCommands::setRange),
  INCR(2, WRITE, Verb.INCR, call -> StringCommands.add(call, 1)),
  DECR(2, WRITE, Verb.DECR, call -> StringCommands.add(call, -1)),
  INCRBY(3, WRITE, Verb.INCR, call -> StringCommands.add(call, call.integer(2))),
  DECRBY(3, WRITE, Verb.DECR, StringCommands::subtract),
  SETBIT(4, WRITE, Verb.SET, BitCommands::set),
  GETBIT(3, READ, Verb.GET, BitCommands::get),
  BITCOUNT(-2, READ, Verb.GET, BitCommands::count),

  DEL(-2, WRITE_EACH, Verb.DELETE, KeyCommands::delete),
  UNLINK(-2, WRITE_EACH, Verb.DELETE, KeyCommands::delete),
  EXISTS(-2, READ_EACH, Verb.GET, KeyCommands::exists),
  TYPE(2, READ, Verb.GET, KeyCommands::type),
  EXPIRE(-3, WRITE, Verb.TOUCH, call -> KeyCommands.expire(call, Lifetime.EX)),
  PEXPIRE(-3, WRITE, Verb.TOUCH, call -> KeyCommands.expire(call, Lifetime.PX)),
  PERSIST(2, WRITE, Verb.TOUCH, KeyCommands::persist),
  TTL(2, READ, Verb.GET, call -> KeyCommands.timeLeft(call, 1000)),
  PTTL(2, READ, Verb.GET, call -> KeyCommands.timeLeft(call, 1)),

  SCAN(-2, KEYSPACE, Verb.SCAN, null),
  DBSIZE(1, KEYSPACE, Verb.SCAN, null),
  FLUSHALL(-1, KEYSPACE, Verb.FLUSH_ALL, null),
  FLUSHDB(-1, KEYSPACE, Verb.FLUSH_ALL, null),

  WATCH(-2, READ_EACH, Verb.GET, null),
  UNWATCH(1),
  MULTI(1),
  EXEC(1),
  DISCARD(1),

  PING(-1),
  ECHO(2),
  SELECT(2),
  HELLO(-1),
  AUTH(-2),
  CLIENT(-2),
  COMMAND(-1),
  INFO(-1),
  QUIT(-1),

  /** From a router, whose clients share a link: a number for the client's watch, and keys. */
  VIRGA_WATCH(-3, CONNECTION, Verb.CLUSTER_LINK, null),
  VIRGA_UNWATCH(2, CONNECTION, Verb.CLUSTER_LINK, null),
  /** The watch's number, how many keys it has, and each command behind its number of words. */
  VIRGA_EXEC(-3, CONNECTION, Verb.CLUSTER_LINK, null),

  UNKNOWN(-1);

  /** Which of a command's arguments are keys, and whether it may change them. */
  public enum Kind {
    READ,
    WRITE,
    READ_EACH,
    WRITE_EACH,
    WRITE_PAIRS,
    KEYSPACE,
    CONNECTION;

    public boolean writes() {
      return this == WRITE || this == WRITE_EACH || this == WRITE_PAIRS;
    }

    public boolean hasOneKey() {
      return this == READ || this == WRITE;
    }
  }

  private static final int FIRST_INDEX = Verb.values().length;

  final int arity;
  final @Nullable Consumer<RespCall> handler;

  private final Kind kind;
  private final @Nullable Verb like;

  RespVerb(int arity) {
    this(arity, CONNECTION, null, null);
  }

  RespVerb(int arity, Kind kind, @Nullable Verb like, @Nullable Consumer<RespCall> handler) {
    this.arity = arity;
    this.kind = kind;
    this.like = like;
    this.handler = handler;
  }

  public Kind kind() {
    return kind;
  }

  /** Null for a command about the connection. */
  public @Nullable Verb like() {
    return like;
  }

  public String spelling() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Any one of these will do. Empty if a login is enough, and null if not even that is needed. */
  public @Nullable Set<Right> rightsNeeded() {
    if (like != null) {
      return like.rightsNeeded(kind.writes());
    }
    return this == AUTH || this == HELLO || this == QUIT ? null : Set.of();
  }

  @Override
  @SuppressWarnings("EnumOrdinal") // It indexes counters that never leave this process.
  public int index() {
    return FIRST_INDEX + ordinal();
  }

  @Override
  public String metricLabel() {
    return "redis_" + spelling();
  }
}
