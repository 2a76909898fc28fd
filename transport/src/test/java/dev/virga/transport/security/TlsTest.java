package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.abort;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** PEM files as openssl writes them and people save them, tried in real handshakes. */
class TlsTest {
  private static final String RECIPE =
      """
      set -e
      ec() { openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:$2 -out $1.key; }
      issue() { n=$1; d=$2; shift 2; openssl req -x509 -key $n.key -subj /CN=$n -days $d \
        -addext subjectAltName=IP:127.0.0.1 -out $n.crt "$@"; }
      for n in root middle leaf p256 other-root; do ec $n P-256; done
      ec p384 P-384; ec p521 P-521; ec koblitz secp256k1
      openssl genpkey -algorithm RSA -out rsa.key
      openssl genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:1024 -out short-rsa.key
      openssl genpkey -algorithm RSA-PSS -pkeyopt rsa_keygen_bits:1536 -out pss.key
      for n in ed25519 ed448; do openssl genpkey -algorithm $n -out $n.key; done
      issue root 100; issue other-root 100
      issue middle 20 -CA root.crt -CAkey root.key
      issue leaf 30 -CA middle.crt -CAkey middle.key
      for n in p256 p384 p521 koblitz rsa pss ed25519 ed448; do
        issue $n 10 -CA root.crt -CAkey root.key
      done
      for n in rsa p256 p384 p521; do openssl pkey -in $n.key -traditional -out $n.bare; done
      openssl ecparam -name prime256v1 | cat - p256.bare > p256.parameters
      openssl pkey -in p256.key -aes128 -passout pass:word -out encrypted.key
      openssl pkey -in rsa.key -traditional -aes128 -passout pass:word -out encrypted.bare
      openssl x509 -in p256.crt -outform DER -out p256.der
      openssl x509 -in p256.crt -text -out p256.described
      cat p256.key p256.crt > p256.both
      cat leaf.crt middle.crt > chain.crt
      cat other-root.crt root.crt > roots.crt
      head -c 300 p256.crt > cut.crt
      sed 3d p256.crt > damaged.crt
      sed 3d rsa.key > damaged.key
      : > empty
      """;

  @TempDir static Path pem;
  @TempDir Path scratch;

  private Instant now = Instant.now();

  @BeforeAll
  static void issueCertificates() throws Exception {
    Process openssl =
        new ProcessBuilder("sh", "-c", RECIPE)
            .directory(pem.toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(openssl.getInputStream().readAllBytes(), UTF_8);
    if (openssl.waitFor() == 127 && System.getenv("CI") == null) {
      abort("openssl is not installed");
    }
    assertThat(openssl.exitValue()).as(output).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "rsa.crt, rsa.key, rsa",
    "rsa.crt, rsa.bare, rsa",
    "pss.crt, pss.key, pss",
    "p256.crt, p256.key, p256",
    "p256.crt, p256.bare, p256",
    "p256.crt, p256.parameters, p256",
    "p384.crt, p384.bare, p384",
    "p521.crt, p521.bare, p521",
    "ed25519.crt, ed25519.key, ed25519",
    "ed448.crt, ed448.key, ed448",
    "p256.described, p256.key, p256",
    "p256.both, p256.both, p256"
  })
  void everyUsualKeyServesOnBothSides(String certificate, String key, String name)
      throws IOException {
    Tls tls = tls(pem.resolve(certificate), pem.resolve(key), pem.resolve("roots.crt"));

    assertThat(chainShown(tls, tls)).containsExactly(name);
  }

  @Test
  void takesPemHoweverItWasPastedOrSaved() throws IOException {
    List<UnaryOperator<String>> manglings =
        List.of(
            text -> text.indent(4),
            text -> text.replace("\n", " \t\n"),
            text -> text.replace("\n", "\r\n"),
            text -> text.replace("\n", "\r"),
            text -> text.replace("\n", "\n\n"),
            text -> text.replace("\n", " "),
            text -> "\uFEFF" + text.strip());
    for (UnaryOperator<String> mangling : manglings) {
      Path both = write("both", mangling.apply(text("p256.crt", "p256.bare")));
      Path authority =
          Files.writeString(scratch.resolve("ca"), mangling.apply(text("root.crt")), UTF_16);
      Tls tls = tls(both, both, authority);

      assertThat(chainShown(tls, tls)).containsExactly("p256");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "leaf.crt middle.crt, leaf middle",
    "middle.crt leaf.crt, leaf middle",
    "root.crt middle.crt leaf.crt, leaf middle root",
    "leaf.crt root.crt middle.crt, leaf middle root",
    "leaf.crt leaf.crt other-root.crt middle.crt, leaf middle"
  })
  void showsAChainInOrderWhateverTheFilesIs(String files, String shown) throws IOException {
    Tls tls =
        tls(
            write("chain", text(files.split(" ", -1))),
            pem.resolve("leaf.key"),
            pem.resolve("root.crt"));

    assertThat(chainShown(tls, tls)).containsExactly(shown.split(" ", -1));
  }

  @ParameterizedTest
  @CsvSource({
    "p256.crt, leaf.key, root.crt, key leaf.key: the key does not match the certificate",
    "p256.crt, p384.key, root.crt, key p384.key: the key does not match",
    "p256.crt, p384.bare, root.crt, key p384.bare: the key does not match",
    "p256.crt, rsa.bare, root.crt, key rsa.bare: the key does not match",
    "rsa.crt, ed25519.key, root.crt, key ed25519.key: the key does not match",
    "rsa.crt, short-rsa.key, root.crt, key short-rsa.key: the key does not match",
    "ed448.crt, ed25519.key, root.crt, key ed25519.key: the key does not match",
    "koblitz.crt, koblitz.key, root.crt, key koblitz.key: Java cannot sign with it",
    "p256.crt, encrypted.key, root.crt, key encrypted.key: it is encrypted; decrypt it with",
    "rsa.crt, encrypted.bare, root.crt, key encrypted.bare: it is encrypted",
    "rsa.crt, damaged.key, root.crt, key damaged.key: a PRIVATE KEY in it is damaged",
    "p256.crt, p256.crt, root.crt, p256.crt: it has a CERTIFICATE but no PRIVATE KEY",
    "p256.key, p256.crt, root.crt, certificate p256.key: it has a PRIVATE KEY but no CERTIFICATE",
    "missing, p256.key, root.crt, certificate missing: there is no such file",
    "p256.crt, missing, root.crt, key missing: there is no such file",
    "p256.crt, p256.key, missing, authority missing: there is no such file",
    "p256.crt, p256.key, ., authority .: it is a directory",
    "p256.crt, p256.key, empty, authority empty: it is empty",
    "p256.crt, p256.key, root.key, authority root.key: it has a PRIVATE KEY but no CERTIFICATE",
    "p256.der, p256.key, root.crt, certificate p256.der: it is not PEM",
    "cut.crt, p256.key, root.crt, certificate cut.crt: its CERTIFICATE has no END line",
    "damaged.crt, p256.key, root.crt, certificate damaged.crt: a CERTIFICATE in it is damaged"
  })
  void namesTheFileAndItsFault(String certificate, String key, String authority, String fault) {
    assertThatThrownBy(
            () -> tls(pem.resolve(certificate), pem.resolve(key), pem.resolve(authority)))
        .isInstanceOf(IOException.class)
        .satisfies(e -> assertThat(e.getMessage().replace(pem + "/", "")).contains(fault));
  }

  @ParameterizedTest
  @CsvSource({
    "-1, CN=leaf' is not yet valid",
    "25, CN=middle' expired on",
    "31, CN=leaf' expired on"
  })
  void refusesAChainThatIsNotValidToday(int days, String fault) {
    now = now.plus(Duration.ofDays(days));

    assertThatThrownBy(() -> tls(pem.resolve("chain.crt"), pem.resolve("leaf.key"), null))
        .hasMessageContaining(fault);
  }

  @Test
  void keepsTheOldPairUntilBothFilesAreRenewed() throws IOException {
    Tls client = tls(pem.resolve("rsa.crt"), pem.resolve("rsa.key"), pem.resolve("root.crt"));
    Tls server =
        tls(
            write("crt", text("p256.crt")),
            write("key", text("p256.key")),
            pem.resolve("root.crt"));
    assertThat(daysLeft(server)).isEqualTo(10);

    write("key", text("leaf.key"));
    settle(server);
    assertThat(server.contexts.isRefusingFiles()).isTrue();
    assertThat(chainShown(server, client)).containsExactly("p256");

    write("crt", text("chain.crt"));
    settle(server);
    assertThat(server.contexts.isRefusingFiles()).isFalse();
    assertThat(chainShown(server, client)).containsExactly("leaf", "middle");
    assertThat(daysLeft(server)).as("the middle one's").isEqualTo(20);
  }

  @Test
  void takesACertificateThatCameEarlyOnceItIsValid() throws IOException {
    Path both = write("both", text("p256.both"));
    Tls tls = tls(both, both, pem.resolve("root.crt"));
    now = now.minus(Duration.ofDays(1));
    write("both", text("rsa.crt", "rsa.key"));
    settle(tls);
    assertThat(chainShown(tls, tls)).containsExactly("p256");

    now = Instant.now();
    tls.contexts.look();
    assertThat(chainShown(tls, tls)).containsExactly("rsa");
  }

  @Test
  void followsAnotherAuthorityThroughASwappedLinkAsInKubernetes() throws IOException {
    Tls oldClient = tls(pem.resolve("rsa.crt"), pem.resolve("rsa.key"), pem.resolve("roots.crt"));
    mount("p256", "root");
    for (String name : List.of("crt", "key", "ca")) {
      Files.createSymbolicLink(scratch.resolve(name), Path.of("..data", name));
    }
    Tls tls = tls(scratch.resolve("crt"), scratch.resolve("key"), scratch.resolve("ca"));
    assertThat(chainShown(tls, oldClient)).containsExactly("p256");

    mount("other-root", "other-root");
    settle(tls);

    assertThat(chainShown(tls, tls)).containsExactly("other-root");
    assertThatThrownBy(() -> chainShown(tls, oldClient)).hasMessageContaining("SSLHandshake");
  }

  @Test
  void aLinkClosesWhenItsNodeSendsCloseNotify() throws IOException {
    Tls tls = tls(pem.resolve("p256.crt"), pem.resolve("p256.key"), pem.resolve("root.crt"));
    EmbeddedChannel node = serverEnd(tls);
    EmbeddedChannel link = clientEnd(tls);
    exchange(node, link);

    var unused = node.pipeline().get(SslHandler.class).closeOutbound();
    exchange(node, link);

    assertThat(link.isOpen()).isFalse();
  }

  private void mount(String own, String authority) throws IOException {
    Path version = Files.createDirectory(scratch.resolve(".." + own));
    Files.copy(pem.resolve(own + ".crt"), version.resolve("crt"));
    Files.copy(pem.resolve(own + ".key"), version.resolve("key"));
    Files.copy(pem.resolve(authority + ".crt"), version.resolve("ca"));
    Files.move(
        Files.createSymbolicLink(scratch.resolve("..next"), version),
        scratch.resolve("..data"),
        ATOMIC_MOVE);
  }

  private Tls tls(Path certificate, Path key, Path authority) throws IOException {
    return new Tls(new Tls.Identity(certificate, key), authority, true, null, () -> now);
  }

  private long daysLeft(Tls tls) {
    return Duration.between(now, tls.expiry()).plusHours(1).toDays();
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(scratch.resolve(name), text);
  }

  private static String text(String... files) throws IOException {
    StringBuilder text = new StringBuilder();
    for (String file : files) {
      text.append(Files.readString(pem.resolve(file)));
    }
    return text.toString();
  }

  private static void settle(Tls tls) {
    tls.contexts.look();
    tls.contexts.look();
  }

  /** The names that the server shows, in a handshake where each side checks the other. */
  private static List<String> chainShown(Tls server, Tls client) throws IOException {
    EmbeddedChannel serverEnd = serverEnd(server);
    EmbeddedChannel clientEnd = clientEnd(client);
    exchange(serverEnd, clientEnd);
    assertThat(serverEnd.pipeline().get(SslHandler.class).handshakeFuture().isSuccess()).isTrue();
    return Stream.of(
            clientEnd.pipeline().get(SslHandler.class).engine().getSession().getPeerCertificates())
        .map(shown -> ((X509Certificate) shown).getSubjectX500Principal().getName().substring(3))
        .toList();
  }

  private static EmbeddedChannel serverEnd(Tls tls) {
    return new EmbeddedChannel(tls.newServerHandler(ByteBufAllocator.DEFAULT, "a client"));
  }

  private static EmbeddedChannel clientEnd(Tls tls) {
    return new EmbeddedChannel(
        tls.newClientHandler(ByteBufAllocator.DEFAULT, new InetSocketAddress("127.0.0.1", 1)));
  }

  private static void exchange(EmbeddedChannel one, EmbeddedChannel other) {
    while (!one.outboundMessages().isEmpty() || !other.outboundMessages().isEmpty()) {
      deliver(one, other);
      deliver(other, one);
    }
  }

  private static void deliver(EmbeddedChannel from, EmbeddedChannel to) {
    for (Object bytes = from.readOutbound(); bytes != null; bytes = from.readOutbound()) {
      if (to.isOpen()) {
        to.writeInbound(bytes);
      }
    }
  }
}
