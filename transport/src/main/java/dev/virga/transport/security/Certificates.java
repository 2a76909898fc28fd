package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a process shows and whom it trusts, read from PEM files and found fit for use.
 *
 * @param keys null if it has no certificate
 * @param expiry of the first certificate in its chain to expire; null if it has none
 */
record Certificates(
    @Nullable KeyManagerFactory keys, TrustManagerFactory trust, @Nullable Instant expiry) {
  private static final Logger log = LoggerFactory.getLogger(Certificates.class);

  private static final char[] NO_PASSWORD = {};

  /**
   * The message of a failure is one line for the operator.
   *
   * @param authority null for the JDK's usual ones
   */
  static Certificates read(Tls.@Nullable Identity identity, @Nullable Path authority, Instant now)
      throws IOException {
    try {
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(authority == null ? null : authoritiesIn(authority, now));
      return identity == null ? new Certificates(null, trust, null) : read(identity, trust, now);
    } catch (GeneralSecurityException e) {
      throw new IOException("cannot set up TLS: " + e.getMessage(), e);
    }
  }

  private static Certificates read(Tls.Identity identity, TrustManagerFactory trust, Instant now)
      throws IOException, GeneralSecurityException {
    PemFile file = new PemFile("the TLS certificate", identity.certificate());
    List<X509Certificate> candidates = file.certificates();
    PemFile keyFile =
        identity.key().equals(file.path()) ? file : new PemFile("the TLS key", identity.key());
    PemKey pemKey = new PemKey(keyFile);
    // A renewal may have been appended to the file, with the same key and issuer.
    candidates.sort(Comparator.comparing(candidate -> !isValid(candidate, now)));
    for (X509Certificate own : candidates) {
      PrivateKey key = pemKey.matching(own.getPublicKey());
      if (key != null) {
        List<X509Certificate> chain = chainOf(own, candidates);
        return new Certificates(keyManager(key, chain), trust, checkedExpiry(chain, file, now));
      }
    }
    throw keyFile.fault(
        "the key does not match the certificate in "
            + file.path()
            + "; give the key that the certificate was issued for");
  }

  /** A certificate and then each one's issuer, as TLS wants them, whatever the file's order. */
  private static List<X509Certificate> chainOf(X509Certificate own, List<X509Certificate> all) {
    List<X509Certificate> chain = new ArrayList<>();
    for (Optional<X509Certificate> next = Optional.of(own); next.isPresent(); ) {
      X509Certificate last = next.get();
      chain.add(last);
      next =
          all.stream()
              .filter(issuer -> issued(issuer, last))
              .filter(issuer -> !chain.contains(issuer) && !issued(last, last))
              .findFirst();
    }
    return chain;
  }

  private static boolean issued(X509Certificate issuer, X509Certificate certificate) {
    if (!issuer.getSubjectX500Principal().equals(certificate.getIssuerX500Principal())) {
      return false;
    }
    try {
      certificate.verify(issuer.getPublicKey());
      return true;
    } catch (GeneralSecurityException onlyANamesake) {
      return false;
    }
  }

  private static Instant checkedExpiry(List<X509Certificate> chain, PemFile file, Instant now)
      throws IOException {
    for (X509Certificate certificate : chain) {
      if (!isValid(certificate, now)) {
        throw file.fault(whyInvalid(certificate, now));
      }
    }
    return chain.stream().map(Certificates::endOf).min(Comparator.naturalOrder()).orElseThrow();
  }

  private static KeyManagerFactory keyManager(PrivateKey key, List<X509Certificate> chain)
      throws IOException, GeneralSecurityException {
    KeyStore store = emptyStore();
    store.setKeyEntry("own", key, NO_PASSWORD, chain.toArray(X509Certificate[]::new));
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store, NO_PASSWORD);
    return keys;
  }

  private static KeyStore authoritiesIn(Path path, Instant now)
      throws IOException, GeneralSecurityException {
    List<X509Certificate> authorities = new PemFile("the TLS authority", path).certificates();
    // Only a warning, since the JDK does not mind the dates of an authority that it is given.
    if (authorities.stream().noneMatch(authority -> isValid(authority, now))) {
      log.warn("In the TLS authority {}, {}", path, whyInvalid(authorities.get(0), now));
    }
    KeyStore store = emptyStore();
    for (X509Certificate authority : authorities) {
      store.setCertificateEntry(Integer.toString(store.size()), authority);
    }
    return store;
  }

  /** Not PKCS12, which would spend tens of milliseconds on guarding a key that stays in memory. */
  private static KeyStore emptyStore() throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    return store;
  }

  private static boolean isValid(X509Certificate certificate, Instant now) {
    return !now.isBefore(startOf(certificate)) && !now.isAfter(endOf(certificate));
  }

  private static String whyInvalid(X509Certificate certificate, Instant now) {
    String subject = certificate.getSubjectX500Principal().getName();
    return "the certificate of '"
        + Printable.text(Slice.of(subject.getBytes(UTF_8)))
        + (now.isAfter(endOf(certificate))
            ? "' expired on " + endOf(certificate) + "; renew it"
            : "' is not yet valid, not before " + startOf(certificate) + "; check the clock");
  }

  private static Instant startOf(X509Certificate certificate) {
    return certificate.getNotBefore().toInstant();
  }

  private static Instant endOf(X509Certificate certificate) {
    return certificate.getNotAfter().toInstant();
  }
}
