package dev.virga.transport.security;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScramServerTest {
  private static final String NONCE = "rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0";
  private static final String PROOF = ",p=dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=";
  private static final Verifier PENCIL =
      Verifier.of("pencil", Base64.getDecoder().decode("W22ZaJ0SNY7soEsUEjb6gQ=="), 4096);

  @Test
  void followsTheExampleOfRfc7677() {
    ScramServer server = begin(Verifier.parse(PENCIL.format()));

    assertThat(server.serverFirst()).isEqualTo("r=" + NONCE + ",s=W22ZaJ0SNY7soEsUEjb6gQ==,i=4096");
    assertThat(server.serverFinal("c=biws,r=" + NONCE + PROOF))
        .isEqualTo("v=6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=");
  }

  @Test
  void refusesAnyOtherProofNonceOrHeader() {
    assertThat(begin(Verifier.of("pen")).serverFinal("c=biws,r=" + NONCE + PROOF)).isNull();
    assertThat(begin(PENCIL).serverFinal("c=biws,r=" + NONCE + "x" + PROOF)).isNull();
    assertThat(begin(PENCIL).serverFinal("c=eSws,r=" + NONCE + PROOF)).isNull();
    assertThat(begin(PENCIL).serverFinal("c=biws,r=" + NONCE + ",p=")).isNull();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "n,,r=x",
        "p=tls-unique,,n=user,r=x",
        "n,a=root,n=user,r=x",
        "n,,n=user,r=a\r\nb"
      })
  void refusesAFirstMessageThatItCannotHonour(String message) {
    assertThat(ScramServer.begin(message, name -> PENCIL)).isNull();
  }

  private static ScramServer begin(Verifier verifier) {
    return ScramServer.begin(
        "n,,n=user,r=" + NONCE.substring(0, 20), name -> verifier, NONCE.substring(20));
  }
}
