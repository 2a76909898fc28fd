"""A Redis backend of Django's, with nothing set but the location: django_redis_cache.py MODULE HOST:PORT"""
import sys
import time
import unittest

import django
import redis
from django.conf import settings

BACKEND, LOCATION = sys.argv[1] + ".RedisCache", "redis://" + sys.argv[2]
settings.configure(SECRET_KEY="test", ALLOWED_HOSTS=["*"], CACHES={"default": {"BACKEND": BACKEND, "LOCATION": LOCATION}})
django.setup()

from django.contrib.sessions.backends.cache import SessionStore  # noqa: E402
from django.core.cache import cache  # noqa: E402
from django.http import HttpResponse  # noqa: E402
from django.test import RequestFactory  # noqa: E402
from django.views.decorators.cache import cache_page  # noqa: E402

ROWS = {f"row{i}": i for i in range(500)}
server = redis.Redis.from_url(LOCATION)


class Cache(unittest.TestCase):
    def setUp(self):
        cache.clear()

    def assert_lifetime(self, key, seconds):
        self.assertAlmostEqual(server.ttl(cache.make_key(key)), seconds, delta=30)

    def test_values(self):
        for key, value in {"greeting": "hi", "ann@example.org": {"cart": [1]}, "é/ü": b"\0" * 300_000}.items():
            self.assertTrue(cache.add(key, value))
            self.assertFalse(cache.add(key, "other"))
            self.assertEqual(cache.get(key), value)
            self.assertTrue(cache.delete(key))
            self.assertFalse(cache.has_key(key))

    def test_many_with_a_timeout(self):
        cache.set_many(ROWS, 1000)
        self.assertEqual(cache.get_many([*ROWS, "absent"]), ROWS)
        for key in ROWS:
            self.assert_lifetime(key, 1000)
        cache.delete_many(list(ROWS)[1:])
        self.assertEqual(cache.get_many(ROWS), {"row0": 0})

    def test_clear(self):
        cache.set_many(ROWS, None)
        self.assertEqual(server.dbsize(), len(ROWS))
        cache.clear()
        self.assertEqual(cache.get_many(ROWS), {})

    def test_counters_and_versions(self):
        cache.set("n", 1, 1000)
        self.assertEqual((cache.incr("n", 10), cache.decr("n", 20)), (11, -9))
        self.assert_lifetime("n", 1000)
        cache.incr_version("n")
        self.assertEqual((cache.get("n"), cache.get("n", version=2)), (None, -9))

    @unittest.skipIf(BACKEND.startswith("django_redis"), "without EVAL, django-redis raises TypeError")
    def test_counting_an_absent_key(self):
        self.assertRaises(ValueError, cache.incr, "absent")

    def test_touch(self):
        cache.set("k", "v")
        self.assertEqual((cache.touch("k", 60 * 24 * 3600), cache.touch("absent", 60)), (True, False))
        self.assert_lifetime("k", 60 * 24 * 3600)
        cache.touch("k", None)
        self.assertEqual(server.ttl(cache.make_key("k")), -1)

    def test_expiry(self):
        cache.set_many({"zero": "old", "kept": "v"})
        cache.set("zero", "new", 0)
        cache.set_many(ROWS, 1)
        time.sleep(1.1)
        self.assertEqual(cache.get_many(["zero", "kept", *ROWS]), {"kept": "v"})

    def test_sessions(self):
        session = SessionStore()
        session["user"] = 7
        session.save()
        self.assertEqual(SessionStore(session.session_key)["user"], 7)

    def test_cached_pages(self):
        calls = []
        view = cache_page(60)(lambda request: calls.append(1) or HttpResponse("page"))
        pages = [view(RequestFactory().get("/home?lang=en")).content for _ in range(2)]
        self.assertEqual((pages, len(calls)), ([b"page", b"page"], 1))

    @unittest.skipUnless(BACKEND.startswith("django_redis"), "only django-redis has patterns")
    def test_patterns(self):
        cache.set_many({**ROWS, "other": 1})
        self.assertCountEqual(cache.keys("row*"), ROWS)
        self.assertEqual(cache.delete_pattern("row*"), len(ROWS))
        self.assertEqual(cache.keys("*"), ["other"])

    def test_redis_pys_default_pipeline(self):
        pipeline = server.pipeline()
        for key, value in ROWS.items():
            pipeline.set(key, value).incr(key).get(key)
        self.assertEqual(pipeline.execute(), [r for n in ROWS.values() for r in (True, n + 1, b"%d" % (n + 1))])


unittest.main(argv=sys.argv[:1])
