// A home timeline with node-redis: node timeline.js HOST:PORT DATABASE < story.txt
import { createInterface } from "node:readline";
import Database from "better-sqlite3";
import { createClient } from "redis";

const PAGE = 4;
const KEPT = 3; // Posts in a tree. So few, that the story reaches past them.
const LIFETIME_SECONDS = 600;
const PREFIX = "timeline:";
const START = { at: Number.MAX_SAFE_INTEGER, author: "" };

const cache = await createClient({ url: `redis://${process.argv[2]}` }).connect();
const db = new Database(process.argv[3]);
db.exec(`
  CREATE TABLE IF NOT EXISTS posts (author TEXT, at INTEGER, text TEXT, PRIMARY KEY (author, at));
  CREATE TABLE IF NOT EXISTS follows (reader TEXT, author TEXT, PRIMARY KEY (reader, author));
`);

const send = (...command) => cache.sendCommand(command.map(String));
const authorOf = (key) => key.slice(PREFIX.length);

/** The order of BOP.SMGET: by time, and then by the author's bytes. */
const newestFirst = (a, b) => b.at - a.at || Buffer.compare(Buffer.from(b.author), Buffer.from(a.author));

/** Swallows the refusals that are expected. */
const unless = (...reasons) => (error) => {
  if (!reasons.some((reason) => error.message.startsWith(reason))) throw error;
};

function follow(reader, author) {
  db.prepare("INSERT OR IGNORE INTO follows VALUES (?, ?)").run(reader, author);
}

async function publish(post) {
  // The database comes first: if there is no tree yet, the refill that makes one finds the row.
  if (db.prepare("INSERT OR IGNORE INTO posts VALUES (:author, :at, :text)").run(post).changes) {
    await addToTree(post);
  }
}

function addToTree({ author, at, text }) {
  // No CREATE: a tree of this post alone would pass for all that the author wrote.
  return send("BOP.INSERT", PREFIX + author, at, text).catch(unless("NOT_FOUND", "OUT_OF_RANGE"));
}

/** The next posts of a feed, newest first. */
async function page(reader, after) {
  const authors = db.prepare("SELECT author FROM follows WHERE reader = ?").pluck().all(reader);
  if (authors.length === 0) return [];
  const keys = authors.map((author) => PREFIX + author);
  const resume = after === START ? [] : ["AFTER", PREFIX + after.author, after.at];
  const reply = await send("BOP.SMGET", keys.length, ...keys, "+", "-", "COUNT", PAGE, ...resume);
  const part = (name) => reply[reply.indexOf(name) + 1];

  const posts = part("elements").map(([key, at, text]) => ({ at: Number(at), author: authorOf(key), text }));
  for (const [key, oldestKept] of part("trimmed")) {
    const author = authorOf(key);
    posts.push(...stored(author, { at: Number(oldestKept), author }, PAGE));
  }
  for (const [key, reason] of part("missed")) {
    posts.push(...stored(authorOf(key), after, PAGE));
    if (reason === "NOT_FOUND") await refill(authorOf(key));
  }
  return posts.sort(newestFirst).slice(0, PAGE);
}

function stored(author, after, count) {
  return db
    .prepare("SELECT * FROM posts WHERE author = ? AND (at, author) < (?, ?) ORDER BY at DESC LIMIT ?")
    .all(author, after.at, after.author, count);
}

async function refill(author) {
  const key = PREFIX + author;
  const creation = send("BOP.CREATE", key, "MAXCOUNT", KEPT, "EX", LIFETIME_SECONDS, "UNREADABLE");
  if (!(await creation.catch(unless("EXISTS")))) return; // Someone else is at it.
  // One more than fits: that marks the tree as trimmed, if the author has older posts.
  await Promise.all(stored(author, START, KEPT + 1).map(addToTree));
  await send("SETATTR", key, "READABLE").catch(unless("NOT_FOUND"));
}

async function printFeed(reader) {
  let posts = await page(reader, START);
  for (let number = 1; posts.length > 0; number++) {
    console.log(`-- page ${number}`);
    for (const { at, author, text } of posts) console.log(`${at} ${author}: ${text}`);
    posts = await page(reader, posts.at(-1));
  }
  console.log("-- end");
}

for await (const line of createInterface({ input: process.stdin })) {
  const [verb, name, argument, ...words] = line.trim().split(/\s+/);
  if (verb === "follow") follow(name, argument);
  else if (verb === "post") await publish({ at: Number(argument), author: name, text: words.join(" ") });
  else if (verb === "feed") await printFeed(name);
  else throw new Error(`Not follow, post or feed: ${line}`);
}
await cache.close();
