package dev.virga.protocol.resp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.EditCommand;
import dev.virga.protocol.command.ItemCommand;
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
  APPEND(3, Kind.WRITE, Action.SET, StringSyntax::append),
  SETRANGE(4, Kind.WRITE, Action.SET, StringSyntax::setRange),
  INCR(2, Kind.WRITE, Action.INCR, in -> new EditCommand.Add(in.key(), 1)),
  DECR(2, Kind.WRITE, Action.DECR, in -> new EditCommand.Add(in.key(), -1)),
  INCRBY(3, Kind.WRITE, Action.INCR, in -> new EditCommand.Add(in.key(), in.integer(2))),
  DECRBY(3, Kind.WRITE, Action.DECR, StringSyntax::subtract),
  SETBIT(4, Kind.WRITE, Action.SET, StringSyntax::setBit),
  GETBIT(3, Kind.READ, Action.GET, StringSyntax::getBit),
  BITCOUNT(-2, Kind.READ, Action.GET, StringSyntax::countBits),
  DEL(-2, Kind.WRITE_EACH, Action.DELETE, in -> new BatchCommand.CountAll(in.from(1), true)),
  UNLINK(-2, Kind.WRITE_EACH, Action.DELETE, in -> new BatchCommand.CountAll(in.from(1), true)),
  EXISTS(-2, Kind.READ_EACH, Action.GET, in -> new BatchCommand.CountAll(in.from(1), false)),
  TYPE(2, Kind.READ, Action.GET, in -> new EditCommand.TypeOf(in.key())),
  EXPIRE(-3, Kind.WRITE, Action.TOUCH, in -> KeySyntax.expire(in, Lifetime.EX)),
  PEXPIRE(-3, Kind.WRITE, Action.TOUCH, in -> KeySyntax.expire(in, Lifetime.PX)),
  PERSIST(2, Kind.WRITE, Action.TOUCH, KeySyntax::persist),
  TTL(2, Kind.READ, Action.GET, in -> new EditCommand.LifetimeOf(in.key()), Wording.SECONDS),
  PTTL(2, Kind.READ, Action.GET, in -> new EditCommand.LifetimeOf(in.key())),
  SCAN(-2, Kind.KEYSPACE, Action.SCAN, KeySyntax::scan),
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
  SELECT(2, Action.ANY_USER, ConnectionSyntax::select),
  HELLO(-1, Action.OPEN),
  AUTH(-2, Action.OPEN),
  CLIENT(-2, Action.ANY_USER, ConnectionSyntax::client),
  COMMAND(-1, Action.ANY_USER, ConnectionSyntax::command),
  INFO(-1, Action.ANY_USER, ConnectionSyntax::info),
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
    KEYSPACE,
    CONNECTION;

    boolean writes() {
      return this == WRITE || this == WRITE_EACH || this == WRITE_PAIRS;
    }

    boolean hasOneKey() {
      return this == READ || this == WRITE;
    }
  }

  /** How a result is told, where Redis has more than one way. */
  enum Wording {
    PLAIN,
    /** Whether a change was made: by OK or a null, not by 1 or 0. */
    STATUS,
    /** A lifetime: in seconds, not in milliseconds. */
    SECONDS
  }

  private static final int MAX_NAME_BYTES = 16;
  private static final Spellings<RespVerb> NAMES = new Spellings<>();

  static {
    for (RespVerb verb : values()) {
      NAMES.put(verb.name(), verb);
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

  public String spelling() {
    return name().toLowerCase(Locale.ROOT);
  }

  @Override
  public String metricLabel() {
    return "redis_" + spelling();
  }

  boolean takes(int words) {
    return (arity > 0 ? words == arity : words >= -arity)
        && (kind != Kind.WRITE_PAIRS || words % 2 == 1);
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
