package dev.virga.bench;

import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.SmgetText;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Authors post, and readers get the newest posts of those they follow with one smget. */
final class Timelines implements Workload {
  private static final int PAGE = 20;

  private final Dataset data;
  private final int followed;

  /** Starts from the clock, so that a run's posts are newer than those of the run before. */
  private final AtomicLong lastPost = new AtomicLong(System.currentTimeMillis() * 10_000);

  Timelines(Dataset data, int followed) {
    this.data = data;
    this.followed = Math.min(followed, data.keys());
  }

  @Override
  public Stream<Probe> fill(int key) {
    // Scattered in time, so that a page mixes many authors.
    return new Random(key)
        .longs(data.elements(), 0, Integer.MAX_VALUE)
        .sorted()
        .mapToObj(post -> data.upsert(data.key("feed", key), post));
  }

  @Override
  public Probe write(int key, Random random) {
    return data.upsert(data.key("feed", key), lastPost.incrementAndGet());
  }

  @Override
  public Probe read(int first, Random random) {
    List<String> authors =
        IntStream.range(0, followed)
            .mapToObj(i -> data.key("feed", (first + i) % data.keys()))
            .toList();
    String keys = String.join(" ", authors);
    return new Probe(
        Replies.line(
            "bop smget "
                + keys.length()
                + " "
                + followed
                + " "
                + Long.MAX_VALUE
                + "..0 "
                + PAGE
                + " duplicate\r\n"
                + keys),
        ReplyShape.SMGET,
        reply -> check(authors, SmgetText.read(reply, SmgetMode.DUPLICATE)));
  }

  private Verdict check(List<String> authors, @Nullable SmgetResult page) {
    if (page == null || page.isFailure() || page.elements().size() > PAGE) {
      return Verdict.WRONG;
    }
    long newer = Long.MAX_VALUE;
    for (SmgetResult.Hit post : page.elements()) {
      String author = post.key().toString();
      long bkey = post.bkey().head();
      if (bkey > newer
          || !authors.contains(author)
          || !post.value().equals(data.value(author, bkey))) {
        return Verdict.WRONG;
      }
      newer = bkey;
    }

    return page.missed().isEmpty() && !page.elements().isEmpty() ? Verdict.RIGHT : Verdict.MISS;
  }
}
