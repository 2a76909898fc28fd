import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.rubyeye.xmemcached.XMemcachedClientBuilder;
import net.rubyeye.xmemcached.command.BinaryCommandFactory;
import net.spy.memcached.AddrUtil;
import net.spy.memcached.BinaryConnectionFactory;
import net.spy.memcached.CASResponse;
import net.spy.memcached.DefaultConnectionFactory;
import net.spy.memcached.MemcachedClient;

/** spymemcached and XMemcached, each in text and in binary. */
class JavaCaches {
  private static final Map<String, Object> ROWS =
      IntStream.range(0, 500).boxed().collect(Collectors.toMap(n -> "rows/" + n + ":v", n -> n));

  public static void main(String[] args) throws Exception {
    for (boolean binary : List.of(false, true)) {
      spymemcached(args[0], binary);
      xmemcached(args[0], binary);
    }
  }

  private static void spymemcached(String address, boolean binary) throws Exception {
    var factory = binary ? new BinaryConnectionFactory() : new DefaultConnectionFactory();
    var cache = new MemcachedClient(factory, AddrUtil.getAddresses(address));
    try {
      check(true, cache.flush().get());
      ROWS.forEach((key, value) -> cache.set(key, 60, value));
      check(ROWS, cache.getBulk(ROWS.keySet()));
      check(List.of(5L, 8L), List.of(cache.incr("n", 1, 5), cache.incr("n", 3)));
      long cas = cache.gets("n").getCas();
      check(CASResponse.OK, cache.cas("n", cas, "x"));
      check(CASResponse.EXISTS, cache.cas("n", cas, "y"));
      check(true, cache.touch("n", 60).get() && cache.delete("n").get());
    } finally {
      cache.shutdown();
    }
  }

  private static void xmemcached(String address, boolean binary) throws Exception {
    var builder = new XMemcachedClientBuilder(address);
    if (binary) {
      builder.setCommandFactory(new BinaryCommandFactory());
    }
    var cache = builder.build();
    try {
      cache.flushAll();
      for (var row : ROWS.entrySet()) {
        cache.setWithNoReply(row.getKey(), 60, row.getValue());
      }
      check(ROWS, cache.get(ROWS.keySet()));
      check(List.of(5L, 8L), List.of(cache.incr("n", 1, 5), cache.incr("n", 3)));
      long cas = cache.gets("n").getCas();
      check(List.of(true, false), List.of(cache.cas("n", 0, "x", cas), cache.cas("n", 0, "y", cas)));
      check(true, cache.touch("n", 60) && cache.delete("n"));
    } finally {
      cache.shutdown();
    }
  }

  private static void check(Object expected, Object actual) {
    if (!expected.equals(actual)) {
      throw new AssertionError("expected " + expected + ", got " + actual);
    }
  }
}
