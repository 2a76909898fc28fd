package dev.virga.protocol.text.request;

import static dev.virga.protocol.text.reply.ReplyShape.BTREE_ELEMENTS;
import static dev.virga.protocol.text.reply.ReplyShape.BTREE_MGET;
import static dev.virga.protocol.text.reply.ReplyShape.ELEMENTS;
import static dev.virga.protocol.text.reply.ReplyShape.LINE;
import static dev.virga.protocol.text.reply.ReplyShape.LINES;
import static dev.virga.protocol.text.reply.ReplyShape.MAP_ELEMENTS;
import static dev.virga.protocol.text.reply.ReplyShape.SMGET;
import static dev.virga.protocol.text.reply.ReplyShape.VALUES;
import static dev.virga.protocol.text.request.Verb.Trait.BLOCK;
import static dev.virga.protocol.text.request.Verb.Trait.GETRIM;
import static dev.virga.protocol.text.request.Verb.Trait.NOREPLY;
import static dev.virga.protocol.text.request.Verb.Trait.PIPE;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Values.Mode;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import dev.virga.protocol.command.Operation;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.Collections;
import java.util.EnumSet;

/**
 * Every command of the text protocol: its spelling, its kind, how many words it may have (the
 * spelling included), the shape of its reply, and how it is parsed.
 */
@SuppressWarnings("ImmutableEnumChecker") // The parsers are stateless, and the traits never change.
public enum Verb implements Operation {
  GET("get", Action.GET, 2, Words.ANY, VALUES, in -> ValueSyntax.get(in, false)),
  GETS("gets", Action.GET, 2, Words.ANY, VALUES, in -> ValueSyntax.get(in, true)),
  GAT("gat", Action.GET, 2, Words.ANY, VALUES, in -> ValueSyntax.getAndTouch(in, false)),
  GATS("gats", Action.GET, 2, Words.ANY, VALUES, in -> ValueSyntax.getAndTouch(in, true)),
  MGET("mget", Action.GET, 3, 3, VALUES, in -> ValueSyntax.mget(in, false), BLOCK),
  MGETS("mgets", Action.GET, 3, 3, VALUES, in -> ValueSyntax.mget(in, true), BLOCK),
  SET("set", Action.SET, 5, 6, LINE, in -> ValueSyntax.put(in, Mode.SET), BLOCK, NOREPLY),
  ADD("add", Action.SET, 5, 6, LINE, in -> ValueSyntax.put(in, Mode.ADD), BLOCK, NOREPLY),
  REPLACE(
      "replace", Action.SET, 5, 6, LINE, in -> ValueSyntax.put(in, Mode.REPLACE), BLOCK, NOREPLY),
  APPEND("append", Action.SET, 5, 6, LINE, in -> ValueSyntax.put(in, Mode.APPEND), BLOCK, NOREPLY),
  PREPEND(
      "prepend", Action.SET, 5, 6, LINE, in -> ValueSyntax.put(in, Mode.PREPEND), BLOCK, NOREPLY),
  CAS("cas", Action.CAS, 6, 7, LINE, in -> ValueSyntax.put(in, Mode.CAS), BLOCK, NOREPLY),
  INCR("incr", Action.INCR, 3, 7, LINE, in -> ValueSyntax.adjust(in, true), NOREPLY),
  DECR("decr", Action.DECR, 3, 7, LINE, in -> ValueSyntax.adjust(in, false), NOREPLY),
  DELETE("delete", Action.DELETE, 2, 4, LINE, ValueSyntax::delete, NOREPLY),
  TOUCH("touch", Action.TOUCH, 3, 4, LINE, ValueSyntax::touch, NOREPLY),
  MG("mg", Action.GET, 2, Words.ANY, ReplyShape.META, MetaSyntax::get),
  MS("ms", Action.SET, 2, Words.ANY, ReplyShape.META, MetaSyntax::set, BLOCK),
  MD("md", Action.DELETE, 2, Words.ANY, ReplyShape.META, MetaSyntax::delete),
  MA("ma", Action.INCR, 2, Words.ANY, ReplyShape.META, MetaSyntax::arithmetic),
  ME("me", Action.GETATTR, 1, Words.ANY, ReplyShape.META, MetaSyntax::debug),
  MN("mn", Action.OPEN, 1, Words.ANY, LINE, MetaSyntax::noOp),
  GETATTR("getattr", Action.GETATTR, 2, 13, LINES, AttributeSyntax::get),
  SETATTR("setattr", Action.SETATTR, 3, 7, LINE, AttributeSyntax::set),

  SIZEOF("sizeof", Action.SIZEOF, 2, 2, LINE, in -> new ItemCommand.SizeOf(in.key())),

  LOP_CREATE(
      "lop create",
      Action.LOP_CREATE,
      6,
      9,
      LINE,
      in -> CollectionSyntax.create(in, ItemType.LIST),
      NOREPLY),
  LOP_INSERT(
      "lop insert",
      Action.LOP_INSERT,
      5,
      12,
      LINE,
      CollectionSyntax::listInsert,
      BLOCK,
      NOREPLY,
      PIPE),
  LOP_DELETE(
      "lop delete",
      Action.LOP_DELETE,
      4,
      6,
      LINE,
      in -> CollectionSyntax.listRange(in, false),
      NOREPLY,
      PIPE),
  LOP_GET("lop get", Action.LOP_GET, 4, 5, ELEMENTS, in -> CollectionSyntax.listRange(in, true)),

  SOP_CREATE(
      "sop create",
      Action.SOP_CREATE,
      6,
      9,
      LINE,
      in -> CollectionSyntax.create(in, ItemType.SET),
      NOREPLY),
  SOP_INSERT(
      "sop insert",
      Action.SOP_INSERT,
      4,
      11,
      LINE,
      CollectionSyntax::setInsert,
      BLOCK,
      NOREPLY,
      PIPE),
  SOP_DELETE(
      "sop delete",
      Action.SOP_DELETE,
      4,
      6,
      LINE,
      CollectionSyntax::setDelete,
      BLOCK,
      NOREPLY,
      PIPE),
  SOP_GET("sop get", Action.SOP_GET, 4, 5, ELEMENTS, CollectionSyntax::setGet),
  SOP_EXIST("sop exist", Action.SOP_EXIST, 4, 5, LINE, CollectionSyntax::setExist, BLOCK, PIPE),

  MOP_CREATE(
      "mop create",
      Action.MOP_CREATE,
      6,
      9,
      LINE,
      in -> CollectionSyntax.create(in, ItemType.MAP),
      NOREPLY),
  MOP_INSERT(
      "mop insert",
      Action.MOP_INSERT,
      5,
      12,
      LINE,
      in -> MapSyntax.insert(in, false),
      BLOCK,
      NOREPLY,
      PIPE),
  MOP_UPSERT(
      "mop upsert",
      Action.MOP_INSERT,
      5,
      12,
      LINE,
      in -> MapSyntax.insert(in, true),
      BLOCK,
      NOREPLY,
      PIPE),
  MOP_UPDATE("mop update", Action.MOP_UPDATE, 5, 6, LINE, MapSyntax::update, BLOCK, NOREPLY, PIPE),
  MOP_DELETE(
      "mop delete",
      Action.MOP_DELETE,
      5,
      7,
      LINE,
      in -> MapSyntax.fields(in, false),
      BLOCK,
      NOREPLY,
      PIPE),
  MOP_GET("mop get", Action.MOP_GET, 5, 6, MAP_ELEMENTS, in -> MapSyntax.fields(in, true), BLOCK),

  BOP_CREATE(
      "bop create",
      Action.BOP_CREATE,
      6,
      9,
      LINE,
      in -> CollectionSyntax.create(in, ItemType.BTREE),
      NOREPLY),
  BOP_INSERT(
      "bop insert",
      Action.BOP_INSERT,
      5,
      13,
      BTREE_ELEMENTS,
      in -> BTreeSyntax.insert(in, false),
      BLOCK,
      NOREPLY,
      PIPE,
      GETRIM),
  BOP_UPSERT(
      "bop upsert",
      Action.BOP_INSERT,
      5,
      13,
      BTREE_ELEMENTS,
      in -> BTreeSyntax.insert(in, true),
      BLOCK,
      NOREPLY,
      PIPE,
      GETRIM),
  BOP_UPDATE(
      "bop update", Action.BOP_UPDATE, 5, 9, LINE, BTreeSyntax::update, BLOCK, NOREPLY, PIPE),
  BOP_DELETE("bop delete", Action.BOP_DELETE, 4, 12, LINE, BTreeSyntax::delete, NOREPLY, PIPE),
  BOP_GET("bop get", Action.BOP_GET, 4, 12, BTREE_ELEMENTS, BTreeSyntax::get),
  BOP_COUNT("bop count", Action.BOP_COUNT, 4, 9, LINE, BTreeSyntax::count),
  BOP_POSITION("bop position", Action.BOP_POSITION, 5, 5, LINE, BTreeSyntax::position),
  BOP_PWG("bop pwg", Action.BOP_PWG, 5, 6, BTREE_ELEMENTS, BTreeSyntax::around),
  BOP_GBP("bop gbp", Action.BOP_GBP, 5, 5, BTREE_ELEMENTS, BTreeSyntax::byPosition),
  BOP_MGET("bop mget", Action.BOP_MGET, 4, 13, BTREE_MGET, BTreeSyntax::mget, BLOCK),
  BOP_SMGET("bop smget", Action.BOP_SMGET, 4, 13, SMGET, BTreeSyntax::smget, BLOCK),
  BOP_INCR(
      "bop incr", Action.BOP_INCR, 5, 8, LINE, in -> BTreeSyntax.adjust(in, true), NOREPLY, PIPE),
  BOP_DECR(
      "bop decr", Action.BOP_DECR, 5, 8, LINE, in -> BTreeSyntax.adjust(in, false), NOREPLY, PIPE),

  FLUSH_ALL("flush_all", Action.FLUSH, 1, 3, LINE, AdminSyntax::flushAll, NOREPLY),
  FLUSH_PREFIX("flush_prefix", Action.FLUSH_PREFIX, 2, 4, LINE, AdminSyntax::flushPrefix, NOREPLY),
  /** From a router: as {@link #FLUSH_PREFIX}, but also for a prefix that has no items yet. */
  CLUSTER_FLUSH_PREFIX(
      "cluster flush_prefix", Action.CLUSTER, 3, 4, LINE, AdminSyntax::flushPrefix),
  SCAN("scan", Action.SCAN, 3, Words.ANY, ReplyShape.SCAN, AdminSyntax::scan),
  /**
   * From a router, first on each connection: its name for the link, and how often it has
   * reconnected.
   */
  CLUSTER_LINK("cluster link", Action.CLUSTER, 3, 4, LINE, AdminSyntax::words),
  /**
   * From a router, after a flush: whether the node serves all that the ring of this id gives it.
   */
  CLUSTER_CLAIM("cluster claim", Action.CLUSTER, 3, 3, LINE, AdminSyntax::words),
  CLUSTER_RING("cluster ring", Action.CLUSTER, 2, 2, LINE, AdminSyntax::words),
  /** From a node that is taking keys over: the delayed flushes that are pending. */
  CLUSTER_FLUSHES("cluster flushes", Action.CLUSTER, 2, 3, LINES, AdminSyntax::words),
  /** From a router: the next bytes of a reply that was too large to send over its link at once. */
  CLUSTER_FETCH("cluster fetch", Action.CLUSTER, 4, 4, VALUES, AdminSyntax::words),
  /** From a node that is taking keys over. */
  CLUSTER_PULL("cluster pull", Action.CLUSTER, 4, 4, VALUES, AdminSyntax::pull, BLOCK),
  CLUSTER_COPY("cluster copy", Action.CLUSTER, 3, 3, LINE, AdminSyntax::copy, BLOCK),
  /** From a router: one page of {@link #LRU_CRAWLER}'s dump. */
  CLUSTER_METADUMP("cluster metadump", Action.SCAN, 3, 3, ReplyShape.SCAN, AdminSyntax::dumpPage),
  LRU_CRAWLER("lru_crawler", Action.SCAN, 3, 3, LINE, AdminSyntax::dumpKeys),
  DRAIN("drain", Action.ADMIN, 1, 2, LINE, AdminSyntax::words),
  LARGEST("largest", Action.SCAN, 3, 3, ReplyShape.SCAN, AdminSyntax::words),
  SASL("sasl", Action.OPEN, 2, 4, ReplyShape.SASL, AdminSyntax::sasl),
  STATS("stats", Action.ANY_USER, 1, Words.ANY, LINES, AdminSyntax::words),
  CONFIG("config", Action.ADMIN, 2, Words.ANY, LINES, AdminSyntax::words),
  SCRUB("scrub", Action.ADMIN, 1, 2, LINE, AdminSyntax::scrub),
  DUMP("dump", Action.ADMIN, 2, Words.ANY, LINE, AdminSyntax::words),
  CMDLOG("cmdlog", Action.ADMIN, 1, Words.ANY, LINE, AdminSyntax::words),
  LQDETECT("lqdetect", Action.ADMIN, 1, Words.ANY, LINE, AdminSyntax::words),
  ZKENSEMBLE("zkensemble", Action.ADMIN, 2, Words.ANY, LINE, AdminSyntax::words),
  SHUTDOWN("shutdown", Action.ADMIN, 1, Words.ANY, LINE, AdminSyntax::words),
  VERBOSITY("verbosity", Action.ADMIN, 2, 3, LINE, AdminSyntax::verbosity, NOREPLY),
  HELP("help", Action.OPEN, 1, Words.ANY, LINE, AdminSyntax::words),
  VERSION("version", Action.OPEN, 1, 1, LINE, AdminSyntax::words),
  READY("ready", Action.OPEN, 1, 1, LINE, AdminSyntax::words),
  QUIT("quit", Action.OPEN, 1, 1, LINE, in -> new Command.Quit(Slice.EMPTY)),
  /** Stands for a line that is no command. */
  UNKNOWN("unknown", Action.OPEN, 0, -1, LINE, AdminSyntax::words);

  enum Trait {
    /** A data block follows the line. */
    BLOCK,
    NOREPLY,
    PIPE,
    GETRIM
  }

  interface Parser {
    Command parse(Arguments in);
  }

  final Action action;
  final Parser parser;
  final int minWords;
  final int maxWords;

  private final String spelling;
  private final ReplyShape replyShape;
  private final EnumSet<Trait> traits = EnumSet.noneOf(Trait.class);

  Verb(
      String spelling,
      Action action,
      int minWords,
      int maxWords,
      ReplyShape replyShape,
      Parser parser,
      Trait... traits) {
    this.spelling = spelling;
    this.action = action;
    this.minWords = minWords;
    this.maxWords = maxWords;
    this.replyShape = replyShape;
    this.parser = parser;
    Collections.addAll(this.traits, traits);
  }

  public String spelling() {
    return spelling;
  }

  @Override
  public String metricLabel() {
    return spelling.replace(' ', '_');
  }

  public ReplyShape replyShape() {
    return replyShape;
  }

  public boolean canBePiped() {
    return has(PIPE);
  }

  public boolean listsData() {
    return this == STATS || this == SCAN || this == LARGEST || this == LRU_CRAWLER;
  }

  boolean isMeta() {
    return replyShape == ReplyShape.META;
  }

  public boolean hasBlock() {
    return has(BLOCK);
  }

  boolean has(Trait trait) {
    return traits.contains(trait);
  }

  boolean takes(int words) {
    // Of the three optional arguments of a counter, it is all or none.
    return words >= minWords && words <= maxWords && (words != 5 || (this != INCR && this != DECR));
  }
}
