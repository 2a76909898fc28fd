import static net.spy.memcached.collection.CollectionOverflowAction.smallest_trim;
import static net.spy.memcached.collection.CollectionResponse.ELEMENT_EXISTS;
import static net.spy.memcached.collection.CollectionResponse.EXISTS;
import static net.spy.memcached.collection.CollectionResponse.NOT_FOUND;
import static net.spy.memcached.collection.CollectionResponse.OUT_OF_RANGE;
import static net.spy.memcached.collection.ElementFlagFilter.DO_NOT_FILTER;

import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Scanner;
import net.spy.memcached.AddrUtil;
import net.spy.memcached.ArcusClient;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.collection.CollectionAttributes;
import net.spy.memcached.collection.CollectionResponse;
import net.spy.memcached.collection.ElementValueType;
import net.spy.memcached.collection.SMGetMode;
import net.spy.memcached.internal.CollectionFuture;

/** A home timeline with ARCUS's client: Timeline.java HOST:PORT[/SERVICE] DATABASE < story.txt */
record Timeline(ArcusClient cache, Connection db) {
  static final int PAGE = 4;
  static final int KEPT = 3; // Posts in a tree. So few, that the story reaches past them.
  static final int LIFETIME_SECONDS = 600;
  static final String PREFIX = "timeline:";

  record Post(long at, String author, String text) {}

  static final Post START = new Post(Long.MAX_VALUE, "", "");

  /** The order of smget: by time, and then by author. */
  static final Comparator<Post> NEWEST_FIRST =
      Comparator.comparingLong(Post::at).thenComparing(Post::author).reversed();

  void follow(String reader, String author) throws SQLException {
    update("INSERT OR IGNORE INTO follows VALUES (?, ?)", reader, author);
  }

  void publish(Post post) throws Exception {
    // The database comes first: if there is no tree yet, the refill that makes one finds the row.
    if (update("INSERT OR IGNORE INTO posts VALUES (?, ?, ?)", post.author, post.at, post.text)) {
      addToTree(post);
    }
  }

  void addToTree(Post post) throws Exception {
    // No attributes to create with: a tree of this post alone would pass for all the author wrote.
    var insert = cache.asyncBopInsert(PREFIX + post.author, post.at, null, post.text, null);
    succeeds(insert, NOT_FOUND, OUT_OF_RANGE, ELEMENT_EXISTS);
  }

  /** The next posts of a feed, newest first. */
  List<Post> page(String reader, Post after) throws Exception {
    List<String> keys = followedKeys(reader);
    if (keys.isEmpty()) {
      return List.of();
    }
    // This smget resumes at a time, not after a post, so each tree may repeat one of that time.
    int count = PAGE + keys.size();
    var reply =
        cache.asyncBopSortMergeGet(keys, after.at, 0, DO_NOT_FILTER, count, SMGetMode.DUPLICATE);

    List<Post> posts = new ArrayList<>();
    for (var element : reply.get()) {
      posts.add(new Post(element.getBkey(), authorOf(element.getKey()), (String) element.getValue()));
    }
    if (!reply.getOperationStatus().isSuccess()) {
      throw new IllegalStateException(reply.getOperationStatus().getMessage());
    }
    for (var trimmed : reply.getTrimmedKeys()) {
      String author = authorOf(trimmed.getKey());
      posts.addAll(stored(author, new Post(trimmed.getBkey(), author, ""), PAGE));
    }
    for (var missed : reply.getMissedKeys().entrySet()) {
      String author = authorOf(missed.getKey());
      posts.addAll(stored(author, after, PAGE));
      if (missed.getValue().getResponse() == NOT_FOUND) {
        refill(author);
      }
    }
    posts.removeIf(post -> NEWEST_FIRST.compare(post, after) <= 0);
    return posts.stream().sorted(NEWEST_FIRST).limit(PAGE).toList();
  }

  void refill(String author) throws Exception {
    String key = PREFIX + author;
    var hidden = new CollectionAttributes(LIFETIME_SECONDS, (long) KEPT, smallest_trim);
    hidden.setReadable(false);
    if (!succeeds(cache.asyncBopCreate(key, ElementValueType.STRING, hidden), EXISTS)) {
      return; // Someone else is at it.
    }
    // One more than fits: that marks the tree as trimmed, if the author has older posts.
    for (Post post : stored(author, START, KEPT + 1)) {
      addToTree(post);
    }
    var readable = new CollectionAttributes();
    readable.setReadable(true);
    succeeds(cache.asyncSetAttr(key, readable), NOT_FOUND);
  }

  /** Throws at a refusal, unless it is one of those expected. */
  static boolean succeeds(CollectionFuture<Boolean> call, CollectionResponse... expected)
      throws Exception {
    if (!call.get() && !List.of(expected).contains(call.getOperationStatus().getResponse())) {
      throw new IllegalStateException(call.getOperationStatus().getMessage());
    }
    return call.get();
  }

  static String authorOf(String key) {
    return key.substring(PREFIX.length());
  }

  List<String> followedKeys(String reader) throws SQLException {
    List<String> keys = new ArrayList<>();
    try (var query = prepare("SELECT author FROM follows WHERE reader = ?", reader)) {
      for (var row = query.executeQuery(); row.next(); ) {
        keys.add(PREFIX + row.getString("author"));
      }
    }
    return keys;
  }

  List<Post> stored(String author, Post after, int count) throws SQLException {
    String sql = "SELECT * FROM posts WHERE author = ? AND (at, author) < (?, ?) ORDER BY at DESC LIMIT ?";
    List<Post> posts = new ArrayList<>();
    try (var query = prepare(sql, author, after.at, after.author, count)) {
      for (var row = query.executeQuery(); row.next(); ) {
        posts.add(new Post(row.getLong("at"), author, row.getString("text")));
      }
    }
    return posts;
  }

  boolean update(String sql, Object... values) throws SQLException {
    try (var statement = prepare(sql, values)) {
      return statement.executeUpdate() > 0;
    }
  }

  PreparedStatement prepare(String sql, Object... values) throws SQLException {
    PreparedStatement statement = db.prepareStatement(sql);
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }

  void printFeed(String reader) throws Exception {
    List<Post> posts = page(reader, START);
    for (int number = 1; !posts.isEmpty(); number++) {
      System.out.println("-- page " + number);
      posts.forEach(post -> System.out.println(post.at + " " + post.author + ": " + post.text));
      posts = page(reader, posts.get(posts.size() - 1));
    }
    System.out.println("-- end");
  }

  /** A router's address, or ZooKeeper's with a service, in which the client finds the nodes. */
  static ArcusClient connect(String address) throws Exception {
    System.setProperty("net.spy.log.LoggerImpl", "net.spy.memcached.compat.log.SLF4JLogger");
    System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "error");
    var settings = new ConnectionFactoryBuilder().setOpTimeout(5000);
    String[] parts = address.split("/");
    return parts.length == 1
        ? new ArcusClient(settings.build(), AddrUtil.getAddresses(address))
        : ArcusClient.createArcusClient(parts[0], parts[1], settings);
  }

  public static void main(String[] args) throws Exception {
    ArcusClient cache = connect(args[0]);
    try (Connection db = DriverManager.getConnection("jdbc:sqlite:" + args[1])) {
      Timeline timeline = new Timeline(cache, db);
      timeline.update(
          "CREATE TABLE IF NOT EXISTS posts (author TEXT, at INTEGER, text TEXT, PRIMARY KEY (author, at))");
      timeline.update(
          "CREATE TABLE IF NOT EXISTS follows (reader TEXT, author TEXT, PRIMARY KEY (reader, author))");
      for (Scanner in = new Scanner(System.in, StandardCharsets.UTF_8); in.hasNextLine(); ) {
        String line = in.nextLine();
        String[] words = line.strip().split("\\s+", 4);
        switch (words[0]) {
          case "follow" -> timeline.follow(words[1], words[2]);
          case "post" -> timeline.publish(new Post(Long.parseLong(words[2]), words[1], words[3]));
          case "feed" -> timeline.printFeed(words[1]);
          default -> throw new IllegalArgumentException("Not follow, post or feed: " + line);
        }
      }
    } finally {
      cache.shutdown();
    }
  }
}
