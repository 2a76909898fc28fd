package dev.virga.protocol.resp;

import static dev.virga.engine.api.ItemType.LIST;
import static dev.virga.engine.api.ItemType.MAP;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ContentsCommand;
import dev.virga.protocol.command.EditCommand;
import dev.virga.protocol.command.FieldCommand;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.JointCommand;
import dev.virga.protocol.command.Operation;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.command.StringCommand;
import dev.virga.protocol.io.Spellings;
import java.util.Locale;
import java.util.function.Function;

/**
 * Every Redis command that Virga serves: its arity, which counts the name and if negative is a
 * minimum; where its keys are; what kind of command it is; and how it is parsed.
 */
@SuppressWarnings("ImmutableEnumChecker") // The parsers are stateless.
public enum RespVerb implements Operation {
  GET(2, Kind.READ, Action.GET, in -> new ItemCommand.Read(in.key())),
  MGET(-2, Kind.READ_EACH, Action.GET, in -> new BatchCommand.GetAll(in.from(1))),
  STRLEN(2, Kind.READ, Action.GET, in -> new StringCommand.Length(in.key())),
  GETRANGE(4, Kind.READ, Action.GET, StringSyntax::getRange),
  SUBSTR(4, Kind.READ, Action.GET, StringSyntax::getRange),
  GETDEL(2, Kind.WRITE, Action.GET, in -> new EditCommand.GetAndDelete(in.key())),
  GETEX(-2, Kind.WRITE, Action.GET, StoreSyntax::getAndExpire),
  SET(-3, Kind.WRITE, Action.SET, StoreSyntax::set, Wording.STATUS),
  SETNX(3, Kind.WRITE, Action.SET, StoreSyntax::setIfAbsent),
  SETEX(4, Kind.WRITE, Action.SET, in -> StoreSyntax.setExpiring(in, Lifetime.EX), Wording.STATUS),
  PSETEX(4, Kind.WRITE, Action.SET, in -> StoreSyntax.setExpiring(in, Lifetime.PX), Wording.STATUS),
  GETSET(3, Kind.WRITE, Action.SET, StoreSyntax::getAndSet),
  MSET(-3, Kind.WRITE_PAIRS, Action.SET, StoreSyntax::mset),
  MSETNX(
      -3,
      Kind.WRITE_PAIRS,
      Action.SET,
      in -> new JointCommand.PutAllIfAbsent(StoreSyntax.mset(in))),
  APPEND(3, Kind.WRITE, Action.SET, StringSyntax::append),
  SETRANGE(4, Kind.WRITE, Action.SET, StringSyntax::setRange),
  INCR(2, Kind.WRITE, Action.INCR, in -> StringSyntax.add(in, 1)),
  DECR(2, Kind.WRITE, Action.DECR, in -> StringSyntax.add(in, -1)),
  INCRBY(3, Kind.WRITE, Action.INCR, in -> StringSyntax.add(in, in.integer(2))),
  DECRBY(3, Kind.WRITE, Action.DECR, StringSyntax::subtract),
  INCRBYFLOAT(3, Kind.WRITE, Action.INCR, StringSyntax::addFraction),
  SETBIT(4, Kind.WRITE, Action.SET, BitSyntax::setBit),
  GETBIT(3, Kind.READ, Action.GET, BitSyntax::getBit),
  BITCOUNT(-2, Kind.READ, Action.GET, BitSyntax::countBits),
  BITPOS(-3, Kind.READ, Action.GET, BitSyntax::findBit),
  BITOP(-4, Kind.WRITE_AFTER_WORD, Action.SET, BitSyntax::combine),
  BITFIELD(-2, Kind.WRITE, Action.SET, BitSyntax::fields),
  BITFIELD_RO(-2, Kind.READ, Action.GET, BitSyntax::fields),
  DEL(-2, Kind.WRITE_EACH, Action.DELETE, in -> new BatchCommand.CountAll(in.from(1), true)),
  UNLINK(-2, Kind.WRITE_EACH, Action.DELETE, in -> new BatchCommand.CountAll(in.from(1), true)),
  EXISTS(-2, Kind.READ_EACH, Action.GET, in -> new BatchCommand.CountAll(in.from(1), false)),
  TOUCH(-2, Kind.READ_EACH, Action.GET, in -> new BatchCommand.CountAll(in.from(1), false)),
  DELEX(-2, Kind.WRITE, Action.DELETE, KeySyntax::deleteIf),
  RENAME(
      3,
      Kind.WRITE_EACH,
      Action.SET,
      in -> new JointCommand.Rename(in.key(), in.get(2), true),
      Wording.STATUS),
  RENAMENX(
      3, Kind.WRITE_EACH, Action.SET, in -> new JointCommand.Rename(in.key(), in.get(2), false)),
  TYPE(2, Kind.READ, Action.GET, in -> new EditCommand.TypeOf(in.key())),
  EXPIRE(-3, Kind.WRITE, Action.TOUCH, in -> KeySyntax.expire(in, Lifetime.EX)),
  PEXPIRE(-3, Kind.WRITE, Action.TOUCH, in -> KeySyntax.expire(in, Lifetime.PX)),
  EXPIREAT(-3, Kind.WRITE, Action.TOUCH, in -> KeySyntax.expire(in, Lifetime.EXAT)),
  PEXPIREAT(-3, Kind.WRITE, Action.TOUCH, in -> KeySyntax.expire(in, Lifetime.PXAT)),
  PERSIST(2, Kind.WRITE, Action.TOUCH, KeySyntax::persist),
  TTL(2, Kind.READ, Action.GET, in -> new EditCommand.LifetimeOf(in.key(), false), Wording.SECONDS),
  PTTL(2, Kind.READ, Action.GET, in -> new EditCommand.LifetimeOf(in.key(), false)),
  EXPIRETIME(
      2, Kind.READ, Action.GET, in -> new EditCommand.LifetimeOf(in.key(), true), Wording.SECONDS),
  PEXPIRETIME(2, Kind.READ, Action.GET, in -> new EditCommand.LifetimeOf(in.key(), true)),
  GETATTR(-2, Kind.READ, Action.GETATTR, AttributeWords::get),
  SETATTR(-3, Kind.WRITE, Action.SETATTR, AttributeWords::set),

  HSET(-4, Kind.WRITE, Action.MOP_INSERT, in -> HashSyntax.put(in, true)),
  HMSET(-4, Kind.WRITE, Action.MOP_INSERT, in -> HashSyntax.put(in, true), Wording.DONE),
  HSETNX(4, Kind.WRITE, Action.MOP_INSERT, in -> HashSyntax.put(in, false)),
  HINCRBY(4, Kind.WRITE, Action.MOP_UPDATE, HashSyntax::add),
  HINCRBYFLOAT(4, Kind.WRITE, Action.MOP_UPDATE, HashSyntax::addFraction),
  HDEL(
      -3,
      Kind.WRITE,
      Action.MOP_DELETE,
      in -> new ContentsCommand.Remove(in.key(), MAP, in.from(2)),
      Wording.COUNT),
  HGET(3, Kind.READ, Action.MOP_GET, in -> new FieldCommand.Get(in.key(), in.get(2))),
  HMGET(-3, Kind.READ, Action.MOP_GET, in -> new FieldCommand.GetEach(in.key(), in.from(2))),
  HGETALL(2, Kind.READ, Action.MOP_GET, in -> new ContentsCommand.All(in.key(), MAP), Wording.MAP),
  HKEYS(2, Kind.READ, Action.MOP_GET, in -> new ContentsCommand.All(in.key(), MAP), Wording.FIELDS),
  HVALS(2, Kind.READ, Action.MOP_GET, in -> new ContentsCommand.All(in.key(), MAP), Wording.VALUES),
  HLEN(2, Kind.READ, Action.MOP_GET, in -> new ContentsCommand.Size(in.key(), MAP), Wording.COUNT),
  HEXISTS(
      3,
      Kind.READ,
      Action.MOP_GET,
      in -> new ContentsCommand.Has(in.key(), MAP, in.get(2)),
      Wording.COUNT),
  HSTRLEN(
      3,
      Kind.READ,
      Action.MOP_GET,
      in -> new FieldCommand.Length(in.key(), in.get(2)),
      Wording.COUNT),
  HRANDFIELD(-2, Kind.READ, Action.MOP_GET, HashSyntax::sample, Wording.ONE_FIELD),
  HSCAN(-3, Kind.READ, Action.MOP_GET, in -> ScanSyntax.ofCollection(in, MAP), Wording.PAGE),

  LPUSH(-3, Kind.WRITE, Action.LOP_INSERT, in -> ListSyntax.push(in, false, true)),
  RPUSH(-3, Kind.WRITE, Action.LOP_INSERT, in -> ListSyntax.push(in, true, true)),
  LPUSHX(-3, Kind.WRITE, Action.LOP_INSERT, in -> ListSyntax.push(in, false, false), Wording.COUNT),
  RPUSHX(-3, Kind.WRITE, Action.LOP_INSERT, in -> ListSyntax.push(in, true, false), Wording.COUNT),
  LINSERT(5, Kind.WRITE, Action.LOP_INSERT, ListSyntax::insert, Wording.COUNT),
  LSET(4, Kind.WRITE, Action.LOP_INSERT, ListSyntax::set, Wording.DONE),
  LPOP(-2, Kind.WRITE, Action.LOP_GET, in -> ListSyntax.pop(in, false), Wording.ONE),
  RPOP(-2, Kind.WRITE, Action.LOP_GET, in -> ListSyntax.pop(in, true), Wording.ONE),
  LREM(4, Kind.WRITE, Action.LOP_DELETE, ListSyntax::remove, Wording.COUNT),
  LTRIM(4, Kind.WRITE, Action.LOP_DELETE, ListSyntax::trim, Wording.DONE),
  LRANGE(4, Kind.READ, Action.LOP_GET, ListSyntax::range, Wording.VALUES),
  LINDEX(3, Kind.READ, Action.LOP_GET, ListSyntax::at, Wording.ONE),
  LPOS(-3, Kind.READ, Action.LOP_GET, ListSyntax::find, Wording.ONE),
  LLEN(2, Kind.READ, Action.LOP_GET, in -> new ContentsCommand.Size(in.key(), LIST), Wording.COUNT),

  SADD(
      -3,
      Kind.WRITE,
      Action.SOP_INSERT,
      in -> new ContentsCommand.AddMembers(in.key(), in.elementsFrom(2))),
  SREM(
      -3,
      Kind.WRITE,
      Action.SOP_DELETE,
      in -> new ContentsCommand.Remove(in.key(), ItemType.SET, in.from(2)),
      Wording.COUNT),
  SPOP(-2, Kind.WRITE, Action.SOP_GET, SetSyntax::pop, Wording.ONE),
  SRANDMEMBER(-2, Kind.READ, Action.SOP_GET, SetSyntax::sample, Wording.ONE),
  SMEMBERS(
      2,
      Kind.READ,
      Action.SOP_GET,
      in -> new ContentsCommand.All(in.key(), ItemType.SET),
      Wording.MEMBERS),
  SCARD(
      2,
      Kind.READ,
      Action.SOP_GET,
      in -> new ContentsCommand.Size(in.key(), ItemType.SET),
      Wording.COUNT),
  SISMEMBER(
      3,
      Kind.READ,
      Action.SOP_EXIST,
      in -> new ContentsCommand.Has(in.key(), ItemType.SET, in.get(2)),
      Wording.COUNT),
  SMISMEMBER(
      -3, Kind.READ, Action.SOP_EXIST, in -> new ContentsCommand.HasEach(in.key(), in.from(2))),
  SSCAN(
      -3, Kind.READ, Action.SOP_GET, in -> ScanSyntax.ofCollection(in, ItemType.SET), Wording.PAGE),

  BOP_CREATE(-2, Kind.WRITE, Action.BOP_CREATE, TreeSyntax::create, Wording.DONE),
  BOP_INSERT(
      -4, Kind.WRITE, Action.BOP_INSERT, in -> TreeSyntax.insert(in, false), Wording.CHANGED),
  BOP_UPSERT(-4, Kind.WRITE, Action.BOP_INSERT, in -> TreeSyntax.insert(in, true), Wording.CHANGED),
  BOP_UPDATE(-4, Kind.WRITE, Action.BOP_UPDATE, TreeSyntax::update, Wording.CHANGED),
  BOP_DELETE(-3, Kind.WRITE, Action.BOP_DELETE, TreeSyntax::delete, Wording.COUNT),
  BOP_INCR(-4, Kind.WRITE, Action.BOP_INCR, in -> TreeSyntax.adjust(in, true), Wording.UNSIGNED),
  BOP_DECR(-4, Kind.WRITE, Action.BOP_DECR, in -> TreeSyntax.adjust(in, false), Wording.UNSIGNED),
  BOP_GET(-3, Kind.WRITE, Action.BOP_GET, TreeSyntax::get, Wording.TREE),
  BOP_COUNT(-3, Kind.READ, Action.BOP_COUNT, TreeSyntax::count),
  BOP_POSITION(-3, Kind.READ, Action.BOP_POSITION, TreeSyntax::position),
  BOP_GBP(-3, Kind.READ, Action.BOP_GBP, TreeSyntax::byPosition, Wording.TREE),
  BOP_PWG(-3, Kind.READ, Action.BOP_PWG, TreeSyntax::around, Wording.AROUND),
  BOP_MGET(-4, Kind.READ_COUNTED, Action.BOP_MGET, TreeSyntax::mget, Wording.TREE),
  BOP_SMGET(-4, Kind.READ_COUNTED, Action.BOP_SMGET, TreeSyntax::smget),

  SCAN(-2, Kind.KEYSPACE, Action.SCAN, ScanSyntax::ofKeys),
  KEYS(2, Kind.KEYSPACE, Action.SCAN, ScanSyntax::allKeys),
  DBSIZE(1, Kind.KEYSPACE, Action.SCAN, in -> new ServerCommand.CountItems()),
  FLUSHALL(-1, Kind.KEYSPACE, Action.FLUSH, KeySyntax::flush),
  FLUSHDB(-1, Kind.KEYSPACE, Action.FLUSH, KeySyntax::flush),
  WATCH(-2, Kind.READ_EACH, Action.GET, TransactionSyntax::watch),
  UNWATCH(1, Action.ANY_USER, in -> new ServerCommand.Unwatch(ServerCommand.OWN_WATCH)),
  MULTI(1, Action.ANY_USER),
  EXEC(1, Action.ANY_USER),
  DISCARD(1, Action.ANY_USER),
  PING(-1, Action.ANY_USER, ConnectionSyntax::echo),
  ECHO(2, Action.ANY_USER, ConnectionSyntax::echo),
  TIME(1, Action.ANY_USER, ConnectionSyntax::time),
  SELECT(2, Action.ANY_USER, ConnectionSyntax::select),
  HELLO(-1, Action.OPEN),
  AUTH(-2, Action.OPEN),
  CLIENT(-2, Action.ANY_USER, ConnectionSyntax::client),
  COMMAND(-1, Action.ANY_USER, ConnectionSyntax::command),
  INFO(-1, Action.ANY_USER, InfoSections::askedBy),
  QUIT(-1, Action.OPEN, in -> new Command.Quit(Slice.of("+OK\r\n"))),
  /** From a router, whose clients share a link: a number for the client's watch, and keys. */
  VIRGA_WATCH(-3, Action.CLUSTER, TransactionSyntax::routersWatch),
  VIRGA_UNWATCH(2, Action.CLUSTER, TransactionSyntax::routersUnwatch),
  /** The watch's number, how many keys it has, and each command behind its number of words. */
  VIRGA_EXEC(-3, Action.CLUSTER, TransactionSyntax::routersTransaction),
  UNKNOWN(-1, Action.OPEN);

  /** Which arguments are keys, and whether they may be changed, as COMMAND tells it. */
  enum Kind {
    READ,
    WRITE,
    READ_EACH,
    WRITE_EACH,
    WRITE_PAIRS,
    /** All but the first. */
    WRITE_AFTER_WORD,
    /** As many as the first says. */
    READ_COUNTED,
    KEYSPACE,
    CONNECTION;

    boolean writes() {
      return this == WRITE || this == WRITE_EACH || this == WRITE_PAIRS || this == WRITE_AFTER_WORD;
    }

    boolean hasOneKey() {
      return this == READ || this == WRITE;
    }
  }

  private static final int MAX_NAME_BYTES = 16;
  private static final Spellings<RespVerb> NAMES = new Spellings<>();

  static {
    for (RespVerb verb : values()) {
      NAMES.put(verb.capitals(), verb);
      NAMES.put(verb.spelling(), verb);
    }
  }

  final int arity;
  final Kind kind;
  final Action action;
  final Function<RespArguments, Command> parser;
  final Wording wording;

  /** For one that {@link RespCodec#interpret} answers. */
  RespVerb(int arity, Action action) {
    this(arity, action, in -> Answer.OK);
  }

  RespVerb(int arity, Action action, Function<RespArguments, Command> parser) {
    this(arity, Kind.CONNECTION, action, parser);
  }

  RespVerb(int arity, Kind kind, Action action, Function<RespArguments, Command> parser) {
    this(arity, kind, action, parser, Wording.PLAIN);
  }

  RespVerb(
      int arity,
      Kind kind,
      Action action,
      Function<RespArguments, Command> parser,
      Wording wording) {
    this.arity = arity;
    this.kind = kind;
    this.action = action;
    this.parser = parser;
    this.wording = wording;
  }

  static RespVerb named(Slice name) {
    RespVerb verb = NAMES.get(name.array(), name.offset(), name.offset() + name.length());
    if (verb == null && name.length() <= MAX_NAME_BYTES) {
      byte[] capitals = name.toString().toUpperCase(Locale.ROOT).getBytes(US_ASCII);
      verb = NAMES.get(capitals, 0, capitals.length);
    }
    return verb == null ? UNKNOWN : verb;
  }

  public String capitals() {
    return name().replace("BOP_", "BOP.");
  }

  public String spelling() {
    return capitals().toLowerCase(Locale.ROOT);
  }

  @Override
  public String metricLabel() {
    return "redis_" + name().toLowerCase(Locale.ROOT);
  }

  boolean takes(int words) {
    return arity > 0 ? words == arity : words >= -arity;
  }

  /** Whether its arguments may be users' values or passwords, which no log shows. */
  boolean hasSecrets() {
    return switch (action) {
      case SET,
          LOP_INSERT,
          LOP_DELETE,
          SOP_INSERT,
          SOP_DELETE,
          SOP_EXIST,
          MOP_INSERT,
          BOP_INSERT,
          BOP_UPDATE ->
          true;
      default -> kind == Kind.CONNECTION || this == LPOS || this == DELEX;
    };
  }

  boolean canBeQueued() {
    return switch (this) {
      case WATCH, MULTI, EXEC, DISCARD, HELLO, AUTH, CLIENT, QUIT -> false;
      default -> action != Action.CLUSTER;
    };
  }

  /** Which word is a value that is stored without being looked at, or -1. */
  int valueIndex() {
    return switch (this) {
      case SET, SETNX -> 2;
      case SETEX, PSETEX -> 3;
      default -> -1;
    };
  }
}
