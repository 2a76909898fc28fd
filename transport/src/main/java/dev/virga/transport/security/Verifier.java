package dev.virga.transport.security;

import static com.ongres.scram.common.ScramMechanism.SCRAM_SHA_256;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.ongres.scram.common.ScramFunctions;
import com.ongres.scram.common.StringPreparation;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a server keeps of a password: enough to check it by SCRAM-SHA-256, and not to recover it.
 *
 * <p>While a password is being rotated it also has the old one. The two share their salt, since
 * SCRAM has the server name that before it can know which of them the client has.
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
  private final @Nullable Verifier old;

  private Verifier(int iterations, byte[] salt, byte[] storedKey, byte[] serverKey) {
    this.iterations = iterations;
    this.salt = salt;
    this.storedKey = storedKey;
    this.serverKey = serverKey;
    this.old = null;
  }

  private Verifier(Verifier newest, @Nullable Verifier old) {
    this.iterations = newest.iterations;
    this.salt = newest.salt;
    this.storedKey = newest.storedKey;
    this.serverKey = newest.serverKey;
    this.old = old;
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

  /** One verifier, or the new and the old with a comma between. */
  static Verifier parse(String text) {
    int comma = text.indexOf(',');
    if (comma < 0) {
      return parseOne(text);
    }
    Verifier newest = parseOne(text.substring(0, comma));
    Verifier old = parseOne(text.substring(comma + 1));
    if (!newest.challenge().equals(old.challenge())) {
      throw new IllegalArgumentException(
          "two verifiers must share their salt; use 'virga admin user password --keep-old'");
    }
    return new Verifier(newest, old);
  }

  private static Verifier parseOne(String text) {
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

  /** One that takes this password, and the newest of this verifier as the old one. */
  public Verifier rotatedTo(String password) {
    return new Verifier(of(password, salt, iterations), newest());
  }

  /** Without the old password. */
  public Verifier newest() {
    return old == null ? this : new Verifier(this, null);
  }

  public boolean hasOldPassword() {
    return old != null;
  }

  /** Whether one of its passwords is that of a verifier which has only one. */
  boolean includes(Verifier single) {
    return single.equals(newest()) || single.equals(old);
  }

  /** The salt and iteration count, as the server's first message has them. */
  String challenge() {
    return "s=" + base64(salt) + ",i=" + iterations;
  }

  /** The verifier of that password alone which the proof was made with; or null. */
  @Nullable Verifier provenBy(byte[] proof, String authMessage) {
    if (proof.length == storedKey.length
        && ScramFunctions.verifyClientProof(SCRAM_SHA_256, proof, storedKey, authMessage)) {
      return newest();
    }
    return old == null ? null : old.provenBy(proof, authMessage);
  }

  String sign(String authMessage) {
    return base64(ScramFunctions.serverSignature(SCRAM_SHA_256, serverKey, authMessage));
  }

  /** The verifier of this password alone, or null if it is none of its own. Slow, by design. */
  public @Nullable Verifier matching(String password) {
    try {
      Verifier tried = of(password, salt, iterations);
      return includes(tried) ? tried : null;
    } catch (IllegalArgumentException noValidPassword) {
      return null;
    }
  }

  public boolean acceptsPassword(String password) {
    return matching(password) != null;
  }

  String format() {
    return "SCRAM-SHA-256$"
        + iterations
        + ":"
        + base64(salt)
        + "$"
        + base64(storedKey)
        + ":"
        + base64(serverKey)
        + (old == null ? "" : "," + old.format());
  }

  /** The stored key follows from the password and the salt, so it stands for both. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Verifier that
        && MessageDigest.isEqual(storedKey, that.storedKey)
        && Objects.equals(old, that.old);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(storedKey);
  }

  private static String base64(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }
}
