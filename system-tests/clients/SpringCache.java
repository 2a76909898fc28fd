import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.springframework.cache.Cache;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

/** Spring's RedisCacheManager, on Lettuce, with nothing set but the address and lifetimes. */
class SpringCache {
  private static final int ROWS = 500;

  public static void main(String[] args) throws Exception {
    var server =
        new LettuceConnectionFactory(
            LettuceConnectionFactory.createRedisConfiguration("redis://" + args[0]));
    server.start();
    try {
      server.getConnection().serverCommands().flushAll();
      var caches = RedisCacheManager.create(server);
      values(caches.getCache("values"));
      clearing(caches.getCache("rows"), caches.getCache("others"));
      lifetimes(server);
    } finally {
      server.destroy();
    }
  }

  private static void values(Cache cache) throws Exception {
    check(null, cache.putIfAbsent("ann", List.of(1, 2)));
    check(List.of(1, 2), cache.putIfAbsent("ann", "other").get());
    check(List.of(1, 2), cache.retrieve("ann", () -> null).get());
    cache.evict("ann");
    check(null, cache.get("ann"));
    check("loaded", cache.get("ann", () -> "loaded"));
    check("loaded", cache.get("ann", () -> "loaded again"));
    cache.put("nobody", null);
    check(null, cache.get("nobody").get());
  }

  private static void clearing(Cache rows, Cache others) {
    for (int i = 0; i < ROWS; i++) {
      rows.put(i, "row " + i);
      others.put(i, "row " + i);
    }
    check(ROWS, cached(rows));
    rows.clear();
    check(List.of(0, ROWS), List.of(cached(rows), cached(others)));
  }

  private static void lifetimes(RedisConnectionFactory server) throws InterruptedException {
    var defaults = RedisCacheConfiguration.defaultCacheConfig();
    var caches =
        RedisCacheManager.builder(server)
            .withCacheConfiguration("brief", defaults.entryTtl(Duration.ofMillis(200)))
            .withCacheConfiguration("long", defaults.entryTtl(Duration.ofDays(60)))
            .withCacheConfiguration("idle", defaults.entryTtl(Duration.ofDays(60)).enableTimeToIdle())
            .build();
    caches.afterPropertiesSet();
    for (String name : List.of("brief", "long", "idle", "endless")) {
      caches.getCache(name).put("put", 1);
      caches.getCache(name).putIfAbsent("added", 1);
    }
    var redis = new StringRedisTemplate(server);
    redis.expire("idle::put", Duration.ofHours(1));
    Thread.sleep(300);

    for (String key : List.of("put", "added")) {
      check(null, caches.getCache("brief").get(key));
      check(1, caches.getCache("idle").get(key).get());
      for (String name : List.of("long", "idle")) {
        check(60L, Math.round(redis.getExpire(name + "::" + key) / 86_400.0));
      }
      check(-1L, redis.getExpire("endless::" + key));
    }
  }

  private static int cached(Cache cache) {
    return (int)
        IntStream.range(0, ROWS).filter(i -> ("row " + i).equals(cache.get(i, String.class))).count();
  }

  private static void check(Object expected, Object actual) {
    if (!Objects.equals(expected, actual)) {
      throw new AssertionError("expected " + expected + ", got " + actual);
    }
  }
}
