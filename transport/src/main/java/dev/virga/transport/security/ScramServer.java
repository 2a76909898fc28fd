package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.ongres.scram.common.ScramFunctions;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The server's side of one SCRAM-SHA-256 exchange (RFC 5802 and 7677), without channel binding. */
final class ScramServer {
  private static final int NONCE_LENGTH = 24;
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final Pattern FIRST =
      Pattern.compile("([ny],(?:a=([^,]*))?,)(n=([^,]+),r=([!-+--~]+)(?:,.*)?)");
  private static final Pattern FINAL =
      Pattern.compile("(c=([^,]+),r=([^,]+)(?:,[^p][^,]*)*),p=([A-Za-z0-9+/]{43}=)");

  private final String user;
  private final Verifier verifier;
  private final String header;
  private final String clientFirstBare;
  private final String nonce;
  private @Nullable Verifier proven;

  private ScramServer(Matcher first, Verifier verifier, String serverNonce) {
    this.user = first.group(4);
    this.verifier = verifier;
    this.header = first.group(1);
    this.clientFirstBare = first.group(3);
    this.nonce = first.group(5) + serverNonce;
  }

  /** Null if the client's first message is malformed, or asks to act as somebody else. */
  static @Nullable ScramServer begin(String clientFirst, Function<String, Verifier> verifiers) {
    return begin(clientFirst, verifiers, ScramFunctions.nonce(NONCE_LENGTH, RANDOM));
  }

  static @Nullable ScramServer begin(
      String clientFirst, Function<String, Verifier> verifiers, String serverNonce) {
    Matcher first = FIRST.matcher(clientFirst);
    if (!first.matches() || (first.group(2) != null && !first.group(2).equals(first.group(4)))) {
      return null;
    }
    return new ScramServer(first, verifiers.apply(first.group(4)), serverNonce);
  }

  String user() {
    return user;
  }

  /** That of the password which the client has shown in its final message; null until it has. */
  @Nullable Verifier proven() {
    return proven;
  }

  String serverFirst() {
    return "r=" + nonce + "," + verifier.challenge();
  }

  /** The server's signature, or null if the client has not proven that it knows the password. */
  @Nullable String serverFinal(String clientFinal) {
    Matcher last = FINAL.matcher(clientFinal);
    if (!last.matches()
        || !last.group(3).equals(nonce)
        || !last.group(2).equals(Base64.getEncoder().encodeToString(header.getBytes(UTF_8)))) {
      return null;
    }
    String authMessage = clientFirstBare + "," + serverFirst() + "," + last.group(1);
    proven = verifier.provenBy(Base64.getDecoder().decode(last.group(4)), authMessage);
    return proven == null ? null : "v=" + proven.sign(authMessage);
  }
}
