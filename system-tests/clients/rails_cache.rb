# Rails's cache store, on Dalli, which speaks the binary protocol.
require "active_support"
require "active_support/core_ext"
require "dalli"

def check(expected, actual)
  raise "expected #{expected.inspect}, got #{actual.inspect}" unless expected == actual
end

cache = ActiveSupport::Cache.lookup_store(:mem_cache_store, ARGV[0])
cache.clear
check "page", cache.fetch("views/home:en", expires_in: 60.days) { "page" }
check "page", cache.fetch("views/home:en") { "computed again" }
check false, !!cache.write("views/home:en", "other", unless_exist: true)

rows = (1..500).to_h { |n| ["users/#{n} é", { id: n }] }
cache.write_multi(rows)
check rows, cache.read_multi(*rows.keys, "absent")
check true, !!cache.delete(rows.keys.first)
check false, cache.exist?(rows.keys.first)

cache.write("visits", 1, raw: true)
check [11, 9], [cache.increment("visits", 10), cache.decrement("visits", 2)]
large = Random.new(1).bytes(500_000)
cache.write("large", large)
check true, cache.read("large") == large

dalli = Dalli::Client.new(ARGV[0])
dalli.multi { 100.times { |n| dalli.set("quiet:#{n}", n) } }
check true, !!dalli.cas("quiet:7") { |n| n + 1 }
check [8, true, 5], [dalli.gat("quiet:7", 60), dalli.touch("quiet:8", 60), dalli.incr("new", 1, 60, 5)]
check true, dalli.stats.values.first["curr_items"].to_i > 600
