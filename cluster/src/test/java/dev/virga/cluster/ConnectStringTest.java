package dev.virga.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.apache.zookeeper.client.ConnectStringParser;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectStringTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "a:2181; a:2181; ''",
        "' a:2181, b:2182 ,'; a:2181,b:2182; ''",
        ",a,,b; a,b; ''",
        "a:2181/; a:2181; ''",
        "a:1,b:2/caches/virga/; a:1,b:2; /caches/virga",
        "a:1/x, b:2/x; a:1,b:2; /x",
        "a:1,b:2,/x; a:1,b:2; /x",
        "[::1]:2182,[2001:db8::1]/x; [::1]:2182,[2001:db8::1]; /x",
        "::1; [::1]; ''"
      })
  void takesWhatOperatorsWrite(String text, String hosts, String root) {
    ConnectString parsed = ConnectString.parse(text);

    assertThat(parsed.hosts()).isEqualTo(hosts);
    assertThat(parsed.root()).isEqualTo(root);
    assertThat(new ConnectStringParser(parsed.hosts()).getServerAddresses())
        .map(server -> server.getHostString() + " " + server.getPort())
        .isEqualTo(
            new ClusterConfig(text, "s")
                .servers().stream()
                    .map(server -> server.getHost() + " " + server.getPort())
                    .toList());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        " , ",
        "/x",
        "a:port",
        "a:0",
        "a:65536",
        "a:1 b:2",
        "a:1:2",
        "a/x,b/y",
        "a/x,b",
        "a//x",
        "a/x/../y",
        "tcp://a:2181",
        "[::1"
      })
  void refusesTheRestWithTheFlagAndTheForm(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ConnectString.parse(text))
        .withMessageContainingAll("-z", "HOST:PORT", "'" + text + "'");
  }
}
