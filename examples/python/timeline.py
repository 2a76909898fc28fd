"""A home timeline with redis-py: timeline.py HOST:PORT DATABASE < story.txt"""
import itertools
import sqlite3
import sys
from typing import NamedTuple

import redis

PAGE = 4
KEPT = 3  # Posts in a tree. So few, that the story reaches past them.
LIFETIME_SECONDS = 600
PREFIX = "timeline:"

cache = redis.Redis.from_url("redis://" + sys.argv[1], decode_responses=True)
db = sqlite3.connect(sys.argv[2], isolation_level=None)
db.executescript("""
    CREATE TABLE IF NOT EXISTS posts (author TEXT, at INTEGER, text TEXT, PRIMARY KEY (author, at));
    CREATE TABLE IF NOT EXISTS follows (reader TEXT, author TEXT, PRIMARY KEY (reader, author));
""")


class Post(NamedTuple):
    """Sorts as BOP.SMGET does: by time, and then by author."""
    at: int
    author: str
    text: str


START = Post(2**63 - 1, "", "")


def follow(reader, author):
    db.execute("INSERT OR IGNORE INTO follows VALUES (?, ?)", (reader, author))


def publish(post):
    # The database comes first: if there is no tree yet, the refill that makes one finds the row.
    if db.execute("INSERT OR IGNORE INTO posts (at, author, text) VALUES (?, ?, ?)", post).rowcount:
        add_to_tree(post)


def add_to_tree(post):
    # No CREATE: a tree of this post alone would pass for all that the author wrote.
    attempt("BOP.INSERT", PREFIX + post.author, post.at, post.text, unless=("NOT_FOUND", "OUT_OF_RANGE"))


def page(reader, after):
    """The next posts of a feed, newest first."""
    keys = [PREFIX + author for author, in db.execute("SELECT author FROM follows WHERE reader = ?", (reader,))]
    if not keys:
        return []
    resume = () if after is START else ("AFTER", PREFIX + after.author, after.at)
    flat = cache.execute_command("BOP.SMGET", len(keys), *keys, "+", "-", "COUNT", PAGE, *resume)
    reply = dict(zip(flat[::2], flat[1::2]))

    posts = [Post(int(at), key.removeprefix(PREFIX), text) for key, at, text, _ in reply["elements"]]
    for key, oldest_kept in reply["trimmed"]:
        author = key.removeprefix(PREFIX)
        posts += stored(author, Post(int(oldest_kept), author, ""), PAGE)
    for key, reason in reply["missed"]:
        author = key.removeprefix(PREFIX)
        posts += stored(author, after, PAGE)
        if reason == "NOT_FOUND":
            refill(author)
    return sorted(posts, reverse=True)[:PAGE]


def stored(author, after, count):
    rows = db.execute(
        "SELECT at, author, text FROM posts WHERE author = ? AND (at, author) < (?, ?) ORDER BY at DESC LIMIT ?",
        (author, after.at, after.author, count))
    return [Post(*row) for row in rows]


def refill(author):
    key = PREFIX + author
    if not attempt("BOP.CREATE", key, "MAXCOUNT", KEPT, "EX", LIFETIME_SECONDS, "UNREADABLE", unless="EXISTS"):
        return  # Someone else is at it.
    # One more than fits: that marks the tree as trimmed, if the author has older posts.
    for post in stored(author, START, KEPT + 1):
        add_to_tree(post)
    attempt("SETATTR", key, "READABLE", unless="NOT_FOUND")


def attempt(*command, unless):
    """Runs a command, and returns None if it is refused for a reason that is expected."""
    try:
        return cache.execute_command(*command)
    except redis.ResponseError as error:
        if not str(error).startswith(unless):
            raise


def print_feed(reader):
    after = START
    for number in itertools.count(1):
        posts = page(reader, after)
        if not posts:
            break
        print("-- page", number)
        for post in posts:
            print(f"{post.at} {post.author}: {post.text}")
        after = posts[-1]
    print("-- end", flush=True)


for line in sys.stdin:
    match line.split():
        case ["follow", reader, author]:
            follow(reader, author)
        case ["post", author, at, *words]:
            publish(Post(int(at), author, " ".join(words)))
        case ["feed", reader]:
            print_feed(reader)
        case _:
            sys.exit("Not follow, post or feed: " + line)
