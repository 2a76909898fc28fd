package dev.virga.protocol.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Codecs;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Output;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class RespCodecTest {
  private final RespCodec codec = new RespCodec(Codecs.context(SizeLimits.DEFAULT));

  @Test
  void onlyAWatchThatWasTakenCountsTowardsTheLimit() {
    for (int refusals = 0; refusals < 3; refusals++) {
      RespRequest watch = watchOf(6000);
      assertThat(watch.isRefused()).isFalse();
      codec.resultsOf(watch, new Output()).refuse("no node is registered");
    }
    codec.resultsOf(watchOf(6000), new Output()).end(Outcome.OK);

    assertThat(watchOf(6000).isRefused()).isTrue();
  }

  private RespRequest watchOf(int keys) {
    List<Slice> words = new ArrayList<>(Collections.nCopies(1 + keys, Slice.of("key")));
    words.set(0, Slice.of("WATCH"));
    return codec.interpret(codec.decode(Input.of(RespWriter.request(words))));
  }
}
