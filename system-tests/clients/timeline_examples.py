"""Drives one of examples/, and compares it with SQLite alone: timeline_examples.py ROUTER COMMAND..."""
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import redis

PAGE, KEPT, PREFIX = 4, 3, "timeline:"
EXAMPLES = Path(__file__).parents[2] / "examples"
cache = redis.Redis.from_url("redis://" + sys.argv[1], decode_responses=True)


class Timeline(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        cache.flushall()
        self.file = self.enterContext(tempfile.TemporaryDirectory()) + "/timeline.db"
        self.example = self.enterContext(subprocess.Popen(
            [*sys.argv[2:], self.file], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1))
        # Not the example's own database, so that what it fails to store is missed too.
        self.model = sqlite3.connect(":memory:")
        self.model.executescript("""
            CREATE TABLE posts (author, at INTEGER, text, UNIQUE (author, at));
            CREATE TABLE follows (reader, author, UNIQUE (reader, author));
        """)

    def tearDown(self):
        self.example.stdin.close()
        self.assertEqual(self.example.wait(30), 0)

    def tell(self, *lines):
        for line in lines:
            print(line, file=self.example.stdin)
            verb, *values = line.split(maxsplit=3)
            if verb == "feed":
                self.check_feed(*values)
            else:
                self.model.execute(f"INSERT OR IGNORE INTO {verb}s VALUES ({','.join('?' * len(values))})", values)

    def expected_feed(self, reader):
        rows = self.model.execute(
            "SELECT at, author, text FROM posts JOIN follows USING (author) WHERE reader = ?"
            " ORDER BY at DESC, author DESC", (reader,))
        lines = []
        for i, (at, author, text) in enumerate(rows):
            if i % PAGE == 0:
                lines.append(f"-- page {i // PAGE + 1}\n")
            lines.append(f"{at} {author}: {text}\n")
        return [*lines, "-- end\n"]

    def check_feed(self, reader):
        try:
            for line in self.expected_feed(reader):
                self.assertEqual(self.example.stdout.readline(), line)
        except AssertionError:
            self.example.kill()  # It may be paging for ever.
            raise

    def write_posts(self, count):
        self.tell("follow zoe ann", *(f"post ann {at} number {at}" for at in range(1, count + 1)), "feed nobody")

    def tree(self):
        """Ann's bkeys and whether they are trimmed, or None if a reader gets nothing."""
        flat = cache.execute_command("BOP.SMGET", 1, PREFIX + "ann", "+", "-", "COUNT", 100)
        reply = dict(zip(flat[::2], flat[1::2]))
        return None if reply["missed"] else ([int(each[1]) for each in reply["elements"]], bool(reply["trimmed"]))

    def test_the_story_ends_as_the_readme_shows(self):
        self.tell(*(EXAMPLES / "story.txt").read_text().splitlines())
        self.assertIn("".join(self.expected_feed("zoe")), (EXAMPLES / "README.md").read_text())

    def test_random_posts_with_many_ties_and_lost_trees(self):
        chance = random.Random(1)
        names = ["al", "ali", "alice", "Bob", "cy", "dee", "eve", "flo", "gus"]
        for step in range(600):
            name, other = chance.choices(names, k=2)
            self.tell(chance.choice([
                f"follow {name} {other}",
                f"feed {name}",
                *[f"post {name} {max(0, step // 25 - chance.choice([0, 0, 0, 1, 5]))} step {step}"] * 2]))
            if chance.random() < 0.1:
                cache.delete(PREFIX + other)

    def test_a_post_creates_no_tree_and_a_feed_is_then_read_from_one(self):
        self.write_posts(KEPT)
        self.assertFalse(cache.exists(PREFIX + "ann"))
        self.tell("feed zoe")
        self.assertEqual(self.tree(), ([3, 2, 1], False))
        self.tell("post ann 4 new", "feed nobody")
        self.assertEqual(self.tree(), ([4, 3, 2], True))
        with sqlite3.connect(self.file) as db:
            db.execute("UPDATE posts SET text = 'not from the cache' WHERE at > 1")
        self.tell("feed zoe")

    def test_a_refill_is_seen_whole_and_trimmed_or_not_at_all(self):
        self.write_posts(10)
        for _ in range(50):
            cache.delete(PREFIX + "ann")
            print("feed zoe", file=self.example.stdin)
            deadline = time.monotonic() + 30
            while not (first_seen := self.tree()) and time.monotonic() < deadline:
                pass
            self.check_feed("zoe")
            self.assertEqual(first_seen, ([10, 9, 8], True))

    def test_anothers_refill_is_left_alone_but_gets_new_posts(self):
        self.write_posts(2)
        cache.execute_command("BOP.CREATE", PREFIX + "ann", "UNREADABLE")
        self.tell("post ann 3 new", "feed zoe")
        self.assertIsNone(self.tree())
        cache.execute_command("SETATTR", PREFIX + "ann", "READABLE")
        self.assertEqual(self.tree(), ([3], False))


unittest.main(argv=sys.argv[:1])
