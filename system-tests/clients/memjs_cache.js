// memjs, which speaks the binary protocol.
const assert = require("node:assert/strict");
const cache = require("memjs").Client.create(process.argv[2]);
const text = async (key) => (await cache.get(key)).value?.toString();

async function main() {
  await cache.flush();
  assert.equal(await cache.set("user 1:name", "b", {}), true);
  assert.equal(await cache.add("user 1:name", "x", {}), false);
  assert.equal(await cache.replace("absent", "x", {}), false);
  await cache.append("user 1:name", "c");
  assert.equal(await text("user 1:name"), "bc");
  assert.equal(await cache.touch("user 1:name", 60), true);
  assert.equal(await cache.delete("user 1:name"), true);
  assert.equal(await text("user 1:name"), undefined);
  assert.equal((await cache.increment("n", 1, { initial: 5 })).value, 5);
  assert.equal((await cache.decrement("n", 2, {})).value, 3);

  const keys = Array.from({ length: 500 }, (_, n) => `row:${n}`);
  await Promise.all(keys.map((key) => cache.set(key, key, {})));
  assert.deepEqual(await Promise.all(keys.map(text)), keys);
}

main().finally(() => cache.close());
