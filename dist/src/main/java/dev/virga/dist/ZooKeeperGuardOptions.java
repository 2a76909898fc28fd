package dev.virga.dist;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.admin.option.ZooKeeperTlsOptions;
import dev.virga.transport.StartupException;
import dev.virga.transport.security.Credentials;
import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Properties;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that guard a ZooKeeper server. */
final class ZooKeeperGuardOptions {
  @Mixin ZooKeeperTlsOptions tls = new ZooKeeperTlsOptions();

  @Option(
      names = "--zk-tls-client-auth",
      description = "Over TLS, let in only clients with a certificate from --zk-tls-ca.")
  boolean requireClientCertificates;

  @Option(
      names = "--zk-tls-mode",
      paramLabel = "MODE",
      description =
          "The steps of turning TLS on while running: accept (take it beside plain traffic), prefer (also speak it to the ensemble), require (the default).")
  ZooKeeperTls.@Nullable Mode mode;

  @Option(
      names = "--super-auth-file",
      paramLabel = "FILE",
      description = "A file with the USER:PASSWORD of a superuser, whom no ACL binds.")
  @Nullable Path superuserFile;

  /** Reads the files now, and returns what they add to ZooKeeper's configuration. */
  Consumer<Properties> toSettings(boolean inEnsemble) {
    Consumer<Properties> settings = tlsSettings(inEnsemble);
    if (superuserFile == null) {
      return settings;
    }
    String digest = superDigest(superuserFile);
    return settings.andThen(
        all -> all.setProperty("DigestAuthenticationProvider.superDigest", digest));
  }

  private Consumer<Properties> tlsSettings(boolean inEnsemble) {
    if (!tls.hasAny() && !requireClientCertificates && mode == null) {
      return settings -> {};
    }
    if (!tls.hasCertificate()) {
      throw new IllegalArgumentException(
          "a server needs --zk-tls-cert to go with --zk-tls-key, --zk-tls-ca, --zk-tls-mode or --zk-tls-client-auth");
    }
    if ((inEnsemble || requireClientCertificates) && !tls.hasAuthority()) {
      throw new IllegalArgumentException(
          (inEnsemble ? "TLS in an ensemble" : "--zk-tls-client-auth")
              + " needs --zk-tls-ca, or any public certificate would do");
    }
    return new ZooKeeperTls(
            tls.read(), mode == null ? ZooKeeperTls.Mode.REQUIRE : mode, requireClientCertificates)
        ::configure;
  }

  private static String superDigest(Path file) {
    try {
      String secret = Credentials.readSecret(file);
      if (!secret.matches("[^:]+:.+")) {
        throw new IOException("its first line must be USER:PASSWORD");
      }
      // ZooKeeper's own method for this would load its class, which reads the setting only then.
      byte[] hash = MessageDigest.getInstance("SHA-1").digest(secret.getBytes(UTF_8));
      return secret.substring(0, secret.indexOf(':') + 1)
          + Base64.getEncoder().encodeToString(hash);
    } catch (IOException | NoSuchAlgorithmException e) {
      throw new StartupException("cannot use --super-auth-file " + file + ": " + e.getMessage(), e);
    }
  }
}
