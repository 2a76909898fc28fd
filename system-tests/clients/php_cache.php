<?php
// PHP's memcached extension in both protocols, and its sessions, which are binary and take locks.
function check($expected, $actual) {
    if ($expected !== $actual) {
        throw new Exception("expected " . var_export($expected, true) . ", got " . var_export($actual, true));
    }
}

[$host, $port] = explode(":", $argv[1]);
foreach ([false, true] as $binary) {
    $cache = new Memcached();
    $cache->setOption(Memcached::OPT_BINARY_PROTOCOL, $binary);
    $cache->addServer($host, (int) $port);
    check(true, $cache->flush());
    $rows = ["ann@example.org:cart" => ["pen" => 2], "{a}:b" => 1.5, "large" => random_bytes(300000), "n" => 1];
    check(true, $cache->setMulti($rows));
    check($rows, $cache->getMulti(array_keys($rows), Memcached::GET_PRESERVE_ORDER));
    check([false, 6, true], [$cache->add("n", 9), $cache->increment("n", 5), $cache->touch("n", 60)]);
    $cas = $cache->get("n", null, Memcached::GET_EXTENDED)["cas"];
    check([true, false], [$cache->cas($cas, "n", 7), $cache->cas($cas, "n", 8)]);
    check([true, false], [$cache->delete("n"), $cache->get("n")]);
    check(Memcached::RES_NOTFOUND, $cache->getResultCode());
    check(true, $cache->getStats()[$argv[1]]["curr_items"] >= 3);
}

ini_set("session.save_handler", "memcached");
ini_set("session.save_path", $argv[1]);
foreach ([1, 2, 3] as $visit) {
    session_id("visitor");
    check(true, session_start());
    $_SESSION["visits"] = ($_SESSION["visits"] ?? 0) + 1;
    check($visit, $_SESSION["visits"]);
    check(true, $visit < 3 ? session_write_close() : session_destroy());
}
