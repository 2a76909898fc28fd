package dev.virga.cluster.znode;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FieldsTest {
  @Test
  void readsTheFirstFormatWithNamesItDoesNotKnow() {
    Fields record =
        Fields.parse(
            "format=1\nclaim=10.0.0.1:11211,10.0.0.2:11211\r\nitemBytes=1048576\nnew=a=b\n"
                .getBytes(UTF_8));

    assertThat(ClusterState.claimedMembers(record))
        .containsExactly("10.0.0.1:11211", "10.0.0.2:11211");
    assertThat(record.number(ClusterState.ITEM_BYTES, 0)).isEqualTo(1 << 20);
    assertThat(Fields.parse(record.toBytes())).isEqualTo(record);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "256MB", "format=2\nclaim="})
  void doesNotGuessAtAnotherFormat(String data) {
    assertThat(Fields.parse(data.getBytes(UTF_8))).isNull();
  }

  @ParameterizedTest
  @CsvSource({
    "10.0.0.1:11211-my-host,10.0.0.1:11211",
    "10.0.0.1:11211,10.0.0.1:11211",
    "my-host:11211-x,",
    "stray,",
    "10.0.0.1:99999-x,"
  })
  void aStrayChildOfTheCacheListIsNoMember(String child, String name) {
    assertThat(Znodes.ringName(child)).isEqualTo(name);
  }
}
