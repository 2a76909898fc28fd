package dev.virga.admin.output;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormatsTest {
  @ParameterizedTest
  @CsvSource({
    "0, 0 B",
    "1023, 1023 B",
    "1024, 1.0 KB",
    "1572864, 1.5 MB",
    "34359738368, 32.0 GB",
    "1125899906842624, 1024.0 TB"
  })
  void bytesTakeTheLargestUnitThatFits(long bytes, String text) {
    assertThat(Formats.bytes(bytes)).isEqualTo(text);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 0s",
    "59, 59s",
    "60, 1m0s",
    "3599, 59m59s",
    "3600, 1h0m",
    "86399, 23h59m",
    "86400, 1d0h",
    "277200, 3d5h"
  })
  void aDurationHasItsTwoLargestUnits(long seconds, String text) {
    assertThat(Formats.duration(seconds)).isEqualTo(text);
  }

  @ParameterizedTest
  @CsvSource({"1, 3, 33.3%", "0, 5, 0.0%", "0, 0, -"})
  void aShareOfNothingIsNoNumber(long part, long whole, String text) {
    assertThat(Formats.percent(Formats.share(part, whole))).isEqualTo(text);
  }

  @ParameterizedTest
  @CsvSource({"0, 0 items", "1, 1 item", "1234567, '1,234,567 items'"})
  void countsAreGroupedAndAgreeWithTheirNoun(long count, String text) {
    assertThat(Formats.plural(count, "item")).isEqualTo(text);
  }

  @ParameterizedTest
  @CsvSource({"K, kv", "L, list", "B, b+tree", "Z, ?"})
  void aScansLetterIsSpeltOut(String letter, String name) {
    assertThat(Formats.typeName(letter)).isEqualTo(name);
  }
}
