package dev.virga.transport.security;

import com.google.common.primitives.Bytes;
import com.google.common.primitives.Ints;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.interfaces.RSAKey;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.PSSParameterSpec;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A private key in PKCS#8, or in one of the bare forms PKCS#1 (RSA) and SEC1 (EC).
 *
 * <p>The JDK reads only PKCS#8, which is a bare key behind the name of its algorithm and curve. The
 * public key has that name in the same encoding, so it is taken from there.
 */
final class PemKey {
  private static final String PKCS8 = "PRIVATE KEY";
  private static final String PSS = "RSASSA-PSS";
  private static final byte[] SAMPLE = {1};
  private static final Map<String, String> BARE_FORMS =
      Map.of("RSA PRIVATE KEY", "RSA", "EC PRIVATE KEY", "EC");
  private static final Map<String, String> SIGNATURES =
      Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "DSA", "SHA256withDSA");

  private static final byte SEQUENCE = 0x30;
  private static final byte OCTET_STRING = 0x04;
  private static final byte[] VERSION_0 = {0x02, 0x01, 0x00};
  private static final int LONG_LENGTH = 0x80;

  private final PemFile file;
  private final String label;
  private final byte[] der;

  PemKey(PemFile file) throws IOException {
    PemFile.Block block = file.privateKey();
    this.file = file;
    label = block.label();
    if (label.startsWith("ENCRYPTED") || block.body().contains("Proc-Type:")) {
      throw file.fault(
          "it is encrypted; decrypt it with: openssl pkey -in " + file.path() + " -out plain.key");
    }
    if (!label.equals(PKCS8) && !BARE_FORMS.containsKey(label)) {
      throw file.fault("it holds the form " + label + "; convert it to PKCS#8, PKCS#1 or SEC1");
    }
    der = file.decode(block);
    if (der.length < 8 || der[0] != SEQUENCE || endOf(der, 0) > der.length) {
      throw file.damaged(block);
    }
  }

  /** This key, if it is the private half of that one; else null. */
  @Nullable PrivateKey matching(PublicKey publicKey) throws IOException {
    String algorithm = publicKey.getAlgorithm();
    if (!label.equals(PKCS8) && !algorithm.equals(BARE_FORMS.get(label))) {
      return null;
    }
    byte[] pkcs8 =
        label.equals(PKCS8)
            ? der
            : element(SEQUENCE, VERSION_0, algorithmOf(publicKey), element(OCTET_STRING, der));
    try {
      PrivateKey key =
          KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
      return verifies(publicKey, sign(key)) ? key : null;
    } catch (InvalidKeySpecException ofAnotherAlgorithm) {
      return null;
    } catch (GeneralSecurityException e) {
      throw file.fault(
          "Java cannot sign with it ("
              + e.getMessage()
              + "); use an RSA, P-256, P-384, P-521 or Ed25519 key");
    }
  }

  private static byte[] sign(PrivateKey key) throws GeneralSecurityException {
    Signature signature = signatureFor(key);
    signature.initSign(key);
    signature.update(SAMPLE);
    return signature.sign();
  }

  private static boolean verifies(PublicKey key, byte[] signed) throws GeneralSecurityException {
    Signature signature = signatureFor(key);
    signature.initVerify(key);
    signature.update(SAMPLE);
    try {
      return signature.verify(signed);
    } catch (SignatureException ofAnotherSize) {
      return false;
    }
  }

  private static Signature signatureFor(Key key) throws GeneralSecurityException {
    String algorithm = key.getAlgorithm();
    Signature signature = Signature.getInstance(SIGNATURES.getOrDefault(algorithm, algorithm));
    if (algorithm.equals(PSS)) {
      AlgorithmParameterSpec usual =
          new PSSParameterSpec("SHA-256", "MGF1", MGF1ParameterSpec.SHA256, 32, 1);
      signature.setParameter(Objects.requireNonNullElse(((RSAKey) key).getParams(), usual));
    }
    return signature;
  }

  /** The first element of the sequence that a public key is. */
  private static byte[] algorithmOf(PublicKey key) {
    byte[] encoded = key.getEncoded();
    int start = contentOf(encoded, 0);
    return Arrays.copyOfRange(encoded, start, (int) endOf(encoded, start));
  }

  /** A DER element is a tag, a length and content. A long length is preceded by its own size. */
  private static byte[] element(byte tag, byte[]... parts) {
    byte[] content = Bytes.concat(parts);
    byte[] length = Ints.toByteArray(content.length);
    int size = Integer.BYTES - Integer.numberOfLeadingZeros(content.length) / Byte.SIZE;
    return content.length < LONG_LENGTH
        ? Bytes.concat(new byte[] {tag, (byte) content.length}, content)
        : Bytes.concat(
            new byte[] {tag, (byte) (LONG_LENGTH | size)},
            Arrays.copyOfRange(length, Integer.BYTES - size, Integer.BYTES),
            content);
  }

  private static int contentOf(byte[] der, int element) {
    int first = Byte.toUnsignedInt(der[element + 1]);
    return element + 2 + (first < LONG_LENGTH ? 0 : Math.min(first - LONG_LENGTH, Integer.BYTES));
  }

  private static long endOf(byte[] der, int element) {
    int content = contentOf(der, element);
    long length = 0;
    for (int i = Math.min(element + 2, content - 1); i < content; i++) {
      length = (length << Byte.SIZE) | Byte.toUnsignedInt(der[i]);
    }
    return content + length;
  }
}
