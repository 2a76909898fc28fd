package dev.virga.transport.socket;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.EventLoopGroup;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class SocketsTest {
  /** See {@link SteadyUring}. Without it, some kernels have the JVM abort within these rounds. */
  @Test
  void loopsEndWithoutHarmToTheProcess() {
    for (int round = 0; round < 150; round++) {
      EventLoopGroup group = Sockets.open(2, "test").group();
      group.forEach(loop -> loop.submit(() -> {}).syncUninterruptibly());
      assertThat(
              group
                  .shutdownGracefully(0, 2, TimeUnit.SECONDS)
                  .awaitUninterruptibly(1, TimeUnit.MINUTES))
          .isTrue();
    }
  }
}
