"""Django's two memcached backends, with nothing set but the location."""
import sys
import unittest

import django
from django.conf import settings

BACKENDS = "django.core.cache.backends.memcached."
settings.configure(SECRET_KEY="test", ALLOWED_HOSTS=["*"], CACHES={
    "default": {"BACKEND": BACKENDS + "PyMemcacheCache", "LOCATION": sys.argv[1]},
    "pylibmc": {"BACKEND": BACKENDS + "PyLibMCCache", "LOCATION": sys.argv[1]},
    "binary": {"BACKEND": BACKENDS + "PyLibMCCache", "LOCATION": sys.argv[1], "OPTIONS": {"binary": True}},
})
django.setup()

from django.contrib.sessions.backends.cache import SessionStore  # noqa: E402
from django.core.cache import caches  # noqa: E402
from django.http import HttpResponse  # noqa: E402
from django.test import RequestFactory, override_settings  # noqa: E402
from django.views.decorators.cache import cache_page  # noqa: E402


class Pymemcache(unittest.TestCase):
    alias = "default"

    def setUp(self):
        self.cache = caches[self.alias]
        self.cache.clear()

    def test_values(self):
        for key, value in {"greeting": "hi", "ann@example.org": {"cart": [1]}, "é/ü": b"\0" * 300_000}.items():
            self.cache.set(key, value)
            self.assertEqual(self.cache.get(key), value)
            self.assertFalse(self.cache.add(key, "other"))
            self.assertTrue(self.cache.delete(key))
            self.assertIsNone(self.cache.get(key))

    def test_many(self):
        rows = {f"row{i}": i for i in range(500)}
        self.assertEqual(self.cache.set_many(rows), [])
        self.assertEqual(self.cache.get_many([*rows, "absent"]), rows)
        self.cache.delete_many(rows)
        self.assertEqual(self.cache.get_many(rows), {})

    def test_counters_and_versions(self):
        self.cache.set("n", 1)
        self.assertEqual((self.cache.incr("n", 10), self.cache.decr("n", 2)), (11, 9))
        self.assertRaises(ValueError, self.cache.incr, "absent")
        self.cache.incr_version("n")
        self.assertEqual((self.cache.get("n"), self.cache.get("n", version=2)), (None, 9))

    def test_long_lifetimes(self):
        for timeout in (None, 60 * 24 * 3600):
            self.cache.set("k", timeout or "for ever", timeout)
            self.assertEqual(self.cache.get("k"), timeout or "for ever")
        self.assertEqual((self.cache.touch("k", 60), self.cache.touch("absent", 60)), (True, False))

    def test_a_timeout_of_zero_does_not_cache(self):
        self.cache.set("k", "old")
        self.cache.set("k", "new", 0)
        self.assertIsNone(self.cache.get("k"))

    def test_sessions(self):
        with override_settings(SESSION_CACHE_ALIAS=self.alias):
            session = SessionStore()
            session["user"] = 7
            session.save()
            self.assertEqual(SessionStore(session.session_key)["user"], 7)

    def test_cached_pages(self):
        calls = []
        view = cache_page(60, cache=self.alias)(lambda request: calls.append(1) or HttpResponse("page"))
        pages = [view(RequestFactory().get("/home?lang=en")).content for _ in range(2)]
        self.assertEqual((pages, len(calls)), ([b"page", b"page"], 1))


class Pylibmc(Pymemcache):
    alias = "pylibmc"


class PylibmcBinary(Pymemcache):
    alias = "binary"
    # That protocol has no negative lifetimes, so memcached fails this too.
    test_a_timeout_of_zero_does_not_cache = None


unittest.main(argv=sys.argv[:1])
