package dev.virga.admin.option;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine.TypeConversionException;

class UnitsTest {
  @ParameterizedTest
  @CsvSource({
    "0, 0",
    "700ms, 700",
    ".5S, 500",
    "1h 2min 3 seconds, 3723000",
    "+2d, 172800000",
    "36500d, 3153600000000"
  })
  void aDurationIsTheSumOfItsParts(String text, long millis) {
    assertThat(Units.duration(text)).hasMillis(millis);
  }

  @ParameterizedTest
  @CsvSource({
    "'', with a unit",
    "20, with a unit",
    "1m30, with a unit",
    "-1s, with a unit",
    "2 weeks, with a unit",
    "36500d1ms, too long",
    "999999999999999999d, too long"
  })
  void anyOtherIsRefused(String text, String reason) {
    assertThatThrownBy(() -> Units.duration(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageContainingAll("'" + text + "'", reason);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 0, 0",
    "3, 3, 3",
    "1024k, 1048576, 1",
    "1.5MB, 1572864, 1",
    "2 GiB, 2147483648, 2048",
    "1t, 1099511627776, 1048576"
  })
  void unitsArePowersOf1024AndABareNumberCountsTheOptionsOwn(
      String text, long bytes, long megabytes) {
    assertThat(new Units.Size().convert(text)).isEqualTo(bytes);
    assertThat(new Units.Megabytes().convert(text)).isEqualTo(megabytes);
    assertThat(new Units.MegabytesPerSecond().convert(text + "/s")).isEqualTo(megabytes);
  }

  @ParameterizedTest
  @CsvSource({
    "-1, is no size",
    "1.2.3, is no size",
    "8x, is no size",
    "1m/s, is no size",
    "8388608t, too large",
    "1023k, too small"
  })
  void aSizeIsNeverGuessedWrappedOrRoundedToNothing(String text, String reason) {
    assertThatThrownBy(() -> new Units.Megabytes().convert(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void aRangeIncludesItsEnds() {
    assertThat(Units.within("-n", 1, 1, 9)).isEqualTo(1);
    assertThat(Units.within("-n", 9, 1, 9)).isEqualTo(9);
    assertThatThrownBy(() -> Units.within("-n", 0, 1, 9)).hasMessage("-n must be 1 to 9, not 0");
    assertThatThrownBy(() -> Units.within("-n", 10, 1, 9)).hasMessage("-n must be 1 to 9, not 10");
  }
}
