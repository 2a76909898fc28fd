package dev.virga.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

@SuppressWarnings("deprecation")
class ForwardersTest {
  private static final List<String> MEMBERS = List.of("10.0.0.1:11211", "10.0.0.2:11211");

  @Test
  void theReleasedNamesPlaceKeysAsTheNewOnesDo() {
    Ring ring = new Ring(MEMBERS, true);
    var moved = new dev.virga.cluster.ring.Ring(MEMBERS, true);

    for (int i = 0; i < 100; i++) {
      byte[] key = ("{user" + i + "}:cart").getBytes(UTF_8);
      long position = new KetamaHash().of(key, 0, key.length, true);

      assertThat(ring.ownerOf(key)).isEqualTo(moved.ownerOf(key));
      assertThat(ring.arcsOf(ring.members().get(ring.ownerOf(position))).contains(position))
          .isTrue();
    }
    assertThat(Arcs.ALL.without(ring.arcsOf(MEMBERS.get(0))))
        .isEqualTo(ring.arcsOf(MEMBERS.get(1)));
    assertThat(ring).isEqualTo(new Ring(MEMBERS, true)).isNotEqualTo(Ring.EMPTY);
  }
}
