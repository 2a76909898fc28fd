"""Flask-Caching's memcached backend."""
import itertools
import sys

from flask import Flask
from flask_caching import Cache

app = Flask(__name__)
cache = Cache(app, config={"CACHE_TYPE": "MemcachedCache", "CACHE_MEMCACHED_SERVERS": [sys.argv[1]]})
calls = itertools.count()


@app.route("/users/<name>")
@cache.cached()
def page(name):
    return f"{name} {next(calls)}"


@cache.memoize(60)
def numbered(word):
    return word, next(calls)


with app.app_context():
    cache.clear()
    browser = app.test_client()
    assert [browser.get("/users/a:b").data for _ in range(2)] == [b"a:b 0", b"a:b 0"]
    assert [numbered("x"), numbered("x")] == [("x", 1), ("x", 1)]
    cache.delete_memoized(numbered)
    assert numbered("x") == ("x", 2)
    cache.set_many({"a": 1, "b": [2]})
    assert list(cache.get_many("a", "absent", "b")) == [1, None, [2]]
