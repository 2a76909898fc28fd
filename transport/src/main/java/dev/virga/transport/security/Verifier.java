package dev.virga.transport.security;

import static com.ongres.scram.common.ScramMechanism.SCRAM_SHA_256;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.ongres.scram.common.ScramFunctions;
import com.ongres.scram.common.StringPreparation;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a server keeps of a password: enough to check it by SCRAM-SHA-256, and not to recover it.
 */
public final class Verifier {
  private static final int ITERATIONS = 4096;
  private static final int SALT_BYTES = 16;
  private static final SecureRandom RANDOM = new SecureRandom();

  /** The form of RFC 5803. */
  private static final Pattern FORM =
      Pattern.compile(
          "SCRAM-SHA-256\\$([1-9][0-9]{0,6}):([A-Za-z0-9+/=]+)\\$([A-Za-z0-9+/]{43}=):([A-Za-z0-9+/]{43}=)");

  private final int iterations;
  private final byte[] salt;
  private final byte[] storedKey;
  private final byte[] serverKey;

  private Verifier(int iterations, byte[] salt, byte[] storedKey, byte[] serverKey) {
    this.iterations = iterations;
    this.salt = salt;
    this.storedKey = storedKey;
    this.serverKey = serverKey;
  }

  /** Throws {@link IllegalArgumentException} for a password that SASL does not allow. */
  public static Verifier of(String password) {
    return of(password, ScramFunctions.salt(SALT_BYTES, RANDOM), ITERATIONS);
  }

  static Verifier of(String password, byte[] salt, int iterations) {
    byte[] salted;
    try {
      salted =
          ScramFunctions.saltedPassword(
              SCRAM_SHA_256,
              StringPreparation.SASL_PREPARATION,
              password.toCharArray(),
              salt,
              iterations);
    } catch (IllegalArgumentException e) {
      // Without the cause, whose message quotes the password.
      throw new IllegalArgumentException("a password must not be empty or hold control characters");
    }
    byte[] storedKey =
        ScramFunctions.storedKey(SCRAM_SHA_256, ScramFunctions.clientKey(SCRAM_SHA_256, salted));
    return new Verifier(
        iterations, salt, storedKey, ScramFunctions.serverKey(SCRAM_SHA_256, salted));
  }

  /** One that no password matches, and that looks the same for a name each time it is asked for. */
  static Verifier decoy(String name, byte[] secret) {
    byte[] salt =
        Arrays.copyOf(ScramFunctions.hmac(SCRAM_SHA_256, secret, name.getBytes(UTF_8)), SALT_BYTES);
    return new Verifier(ITERATIONS, salt, secret, secret);
  }

  static Verifier parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException("the second word is no SCRAM-SHA-256 verifier");
    }
    Base64.Decoder base64 = Base64.getDecoder();
    return new Verifier(
        Integer.parseInt(parts.group(1)),
        base64.decode(parts.group(2)),
        base64.decode(parts.group(3)),
        base64.decode(parts.group(4)));
  }

  /** The salt and iteration count, as the server's first message has them. */
  String challenge() {
    return "s=" + base64(salt) + ",i=" + iterations;
  }

  boolean acceptsProof(byte[] proof, String authMessage) {
    return proof.length == storedKey.length
        && ScramFunctions.verifyClientProof(SCRAM_SHA_256, proof, storedKey, authMessage);
  }

  String sign(String authMessage) {
    return base64(ScramFunctions.serverSignature(SCRAM_SHA_256, serverKey, authMessage));
  }

  /** Slow, by design. */
  boolean acceptsPassword(String password) {
    try {
      return MessageDigest.isEqual(of(password, salt, iterations).storedKey, storedKey);
    } catch (IllegalArgumentException noValidPassword) {
      return false;
    }
  }

  String format() {
    return "SCRAM-SHA-256$"
        + iterations
        + ":"
        + base64(salt)
        + "$"
        + base64(storedKey)
        + ":"
        + base64(serverKey);
  }

  private static String base64(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }
}
