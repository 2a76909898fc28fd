package dev.virga.protocol.text;

import static dev.virga.protocol.text.ReplyShape.BTREE_ELEMENTS;
import static dev.virga.protocol.text.ReplyShape.BTREE_MGET;
import static dev.virga.protocol.text.ReplyShape.ELEMENTS;
import static dev.virga.protocol.text.ReplyShape.LINE;
import static dev.virga.protocol.text.ReplyShape.LINES;
import static dev.virga.protocol.text.ReplyShape.MAP_ELEMENTS;
import static dev.virga.protocol.text.ReplyShape.SMGET;
import static dev.virga.protocol.text.ReplyShape.VALUES;
import static dev.virga.protocol.text.Verb.Trait.BLOCK;
import static dev.virga.protocol.text.Verb.Trait.GETRIM;
import static dev.virga.protocol.text.Verb.Trait.NOREPLY;
import static dev.virga.protocol.text.Verb.Trait.PIPE;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Values.Mode;
import dev.virga.protocol.Operation;
import dev.virga.protocol.Right;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ItemCommand;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Every command of the text protocol: its spelling, how many words it may have (the spelling
 * included), the shape of its reply, and how it is parsed. Lookup, routing and statistics all read
 * this table.
 */
@SuppressWarnings("ImmutableEnumChecker") // The parsers are stateless, and the traits never change.
public enum Verb implements Operation {
  GET("get", 2, Words.ANY, VALUES, in -> ValueSyntax.get(in, false)),
  GETS("gets", 2, Words.ANY, VALUES, in -> ValueSyntax.get(in, true)),
  GAT("gat", 2, Words.ANY, VALUES, in -> ValueSyntax.getAndTouch(in, false)),
  GATS("gats", 2, Words.ANY, VALUES, in -> ValueSyntax.getAndTouch(in, true)),
  MGET("mget", 3, 3, VALUES, in -> ValueSyntax.mget(in, false), BLOCK),
  MGETS("mgets", 3, 3, VALUES, in -> ValueSyntax.mget(in, true), BLOCK),
  SET("set", 5, 6, LINE, in -> ValueSyntax.put(in, Mode.SET), BLOCK, NOREPLY),
  ADD("add", 5, 6, LINE, in -> ValueSyntax.put(in, Mode.ADD), BLOCK, NOREPLY),
  REPLACE("replace", 5, 6, LINE, in -> ValueSyntax.put(in, Mode.REPLACE), BLOCK, NOREPLY),
  APPEND("append", 5, 6, LINE, in -> ValueSyntax.put(in, Mode.APPEND), BLOCK, NOREPLY),
  PREPEND("prepend", 5, 6, LINE, in -> ValueSyntax.put(in, Mode.PREPEND), BLOCK, NOREPLY),
  CAS("cas", 6, 7, LINE, in -> ValueSyntax.put(in, Mode.CAS), BLOCK, NOREPLY),
  INCR("incr", 3, 7, LINE, in -> ValueSyntax.adjust(in, true), NOREPLY),
  DECR("decr", 3, 7, LINE, in -> ValueSyntax.adjust(in, false), NOREPLY),
  DELETE("delete", 2, 4, LINE, ValueSyntax::delete, NOREPLY),
  TOUCH("touch", 3, 4, LINE, ValueSyntax::touch, NOREPLY),
  GETATTR("getattr", 2, 13, LINES, AttributeSyntax::get),
  SETATTR("setattr", 3, 7, LINE, AttributeSyntax::set),

  SIZEOF("sizeof", 2, 2, LINE, in -> new ItemCommand.SizeOf(in.key())),

  LOP_CREATE("lop create", 6, 9, LINE, in -> CollectionSyntax.create(in, ItemType.LIST), NOREPLY),
  LOP_INSERT("lop insert", 5, 12, LINE, CollectionSyntax::listInsert, BLOCK, NOREPLY, PIPE),
  LOP_DELETE("lop delete", 4, 6, LINE, in -> CollectionSyntax.listRange(in, false), NOREPLY, PIPE),
  LOP_GET("lop get", 4, 5, ELEMENTS, in -> CollectionSyntax.listRange(in, true)),

  SOP_CREATE("sop create", 6, 9, LINE, in -> CollectionSyntax.create(in, ItemType.SET), NOREPLY),
  SOP_INSERT("sop insert", 4, 11, LINE, CollectionSyntax::setInsert, BLOCK, NOREPLY, PIPE),
  SOP_DELETE("sop delete", 4, 6, LINE, CollectionSyntax::setDelete, BLOCK, NOREPLY, PIPE),
  SOP_GET("sop get", 4, 5, ELEMENTS, CollectionSyntax::setGet),
  SOP_EXIST("sop exist", 4, 5, LINE, CollectionSyntax::setExist, BLOCK, PIPE),

  MOP_CREATE("mop create", 6, 9, LINE, in -> CollectionSyntax.create(in, ItemType.MAP), NOREPLY),
  MOP_INSERT("mop insert", 5, 12, LINE, in -> MapSyntax.insert(in, false), BLOCK, NOREPLY, PIPE),
  MOP_UPSERT("mop upsert", 5, 12, LINE, in -> MapSyntax.insert(in, true), BLOCK, NOREPLY, PIPE),
  MOP_UPDATE("mop update", 5, 6, LINE, MapSyntax::update, BLOCK, NOREPLY, PIPE),
  MOP_DELETE("mop delete", 5, 7, LINE, in -> MapSyntax.fields(in, false), BLOCK, NOREPLY, PIPE),
  MOP_GET("mop get", 5, 6, MAP_ELEMENTS, in -> MapSyntax.fields(in, true), BLOCK),

  BOP_CREATE("bop create", 6, 9, LINE, in -> CollectionSyntax.create(in, ItemType.BTREE), NOREPLY),
  BOP_INSERT(
      "bop insert",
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
      5,
      13,
      BTREE_ELEMENTS,
      in -> BTreeSyntax.insert(in, true),
      BLOCK,
      NOREPLY,
      PIPE,
      GETRIM),
  BOP_UPDATE("bop update", 5, 9, LINE, BTreeSyntax::update, BLOCK, NOREPLY, PIPE),
  BOP_DELETE("bop delete", 4, 12, LINE, BTreeSyntax::delete, NOREPLY, PIPE),
  BOP_GET("bop get", 4, 12, BTREE_ELEMENTS, BTreeSyntax::get),
  BOP_COUNT("bop count", 4, 9, LINE, BTreeSyntax::count),
  BOP_POSITION("bop position", 5, 5, LINE, BTreeSyntax::position),
  BOP_PWG("bop pwg", 5, 6, BTREE_ELEMENTS, BTreeSyntax::around),
  BOP_GBP("bop gbp", 5, 5, BTREE_ELEMENTS, BTreeSyntax::byPosition),
  BOP_MGET("bop mget", 4, 13, BTREE_MGET, BTreeSyntax::mget, BLOCK),
  BOP_SMGET("bop smget", 4, 13, SMGET, BTreeSyntax::smget, BLOCK),
  BOP_INCR("bop incr", 5, 8, LINE, in -> BTreeSyntax.adjust(in, true), NOREPLY, PIPE),
  BOP_DECR("bop decr", 5, 8, LINE, in -> BTreeSyntax.adjust(in, false), NOREPLY, PIPE),

  FLUSH_ALL("flush_all", 1, 3, LINE, AdminSyntax::flushAll, NOREPLY),
  FLUSH_PREFIX("flush_prefix", 2, 4, LINE, AdminSyntax::flushPrefix, NOREPLY),
  /** From a router: as {@link #FLUSH_PREFIX}, but also for a prefix that has no items yet. */
  CLUSTER_FLUSH_PREFIX("cluster flush_prefix", 3, 4, LINE, AdminSyntax::flushPrefix),
  SCAN("scan", 3, Words.ANY, ReplyShape.SCAN, AdminSyntax::scan),
  /**
   * From a router, first on each connection: its name for the link, and how often it has
   * reconnected.
   */
  CLUSTER_LINK("cluster link", 3, 4, LINE, AdminSyntax::words),
  /**
   * From a router, after a flush: whether the node serves all that the ring of this id gives it.
   */
  CLUSTER_CLAIM("cluster claim", 3, 3, LINE, AdminSyntax::words),
  CLUSTER_RING("cluster ring", 2, 2, LINE, AdminSyntax::words),
  /** From a node that is taking keys over: the delayed flushes that are pending. */
  CLUSTER_FLUSHES("cluster flushes", 2, 3, LINES, AdminSyntax::words),
  /** From a router: the next bytes of a reply that was too large to send over its link at once. */
  CLUSTER_FETCH("cluster fetch", 4, 4, VALUES, AdminSyntax::words),
  /** From a node that is taking keys over. */
  CLUSTER_PULL("cluster pull", 4, 4, VALUES, AdminSyntax::pull, BLOCK),
  DRAIN("drain", 1, 2, LINE, AdminSyntax::words),
  LARGEST("largest", 3, 3, ReplyShape.SCAN, AdminSyntax::words),
  SASL("sasl", 2, 4, ReplyShape.SASL, AdminSyntax::sasl),
  STATS("stats", 1, Words.ANY, LINES, AdminSyntax::words),
  CONFIG("config", 2, Words.ANY, LINES, AdminSyntax::words),
  SCRUB("scrub", 1, 2, LINE, AdminSyntax::scrub),
  DUMP("dump", 2, Words.ANY, LINE, AdminSyntax::words),
  CMDLOG("cmdlog", 1, Words.ANY, LINE, AdminSyntax::words),
  LQDETECT("lqdetect", 1, Words.ANY, LINE, AdminSyntax::words),
  ZKENSEMBLE("zkensemble", 2, Words.ANY, LINE, AdminSyntax::words),
  SHUTDOWN("shutdown", 1, Words.ANY, LINE, AdminSyntax::words),
  VERBOSITY("verbosity", 2, 3, LINE, AdminSyntax::verbosity, NOREPLY),
  HELP("help", 1, Words.ANY, LINE, AdminSyntax::words),
  VERSION("version", 1, 1, LINE, AdminSyntax::words),
  READY("ready", 1, 1, LINE, AdminSyntax::words),
  QUIT("quit", 1, 1, LINE, AdminSyntax::words),

  /** Stands for a line that is no command. */
  UNKNOWN("unknown", 0, -1, LINE, AdminSyntax::words);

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

  final Parser parser;
  final int minWords;
  final int maxWords;

  private final String spelling;
  private final ReplyShape replyShape;
  private final EnumSet<Trait> traits = EnumSet.noneOf(Trait.class);

  Verb(
      String spelling,
      int minWords,
      int maxWords,
      ReplyShape replyShape,
      Parser parser,
      Trait... traits) {
    this.spelling = spelling;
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
  @SuppressWarnings("EnumOrdinal") // It indexes counters that never leave this process.
  public int index() {
    return ordinal();
  }

  @Override
  public String metricLabel() {
    return spelling.replace(' ', '_');
  }

  public ReplyShape replyShape() {
    return replyShape;
  }

  /** See {@link Request#rightsNeeded}. {@code writes} is for a read that also changes the item. */
  public @Nullable Set<Right> rightsNeeded(boolean writes) {
    return TextRights.of(this, writes);
  }

  public boolean canBePiped() {
    return has(PIPE);
  }

  /** Whether it reads or changes items, rather than the server. */
  public boolean touchesItems() {
    return compareTo(SCAN) <= 0;
  }

  boolean has(Trait trait) {
    return traits.contains(trait);
  }

  boolean takes(int words) {
    // Of the three optional arguments of a counter, it is all or none.
    return words >= minWords && words <= maxWords && (words != 5 || (this != INCR && this != DECR));
  }
}
