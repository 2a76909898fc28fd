package dev.virga.admin;

import com.google.common.base.Strings;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Tls;
import java.io.Console;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options with which a tool or a member proves itself. No secret is ever a flag's value. */
public final class LoginOptions {
  static final String PASSWORD_VARIABLE = "VIRGA_PASSWORD";

  @Option(
      names = "--user",
      paramLabel = "NAME",
      scope = ScopeType.INHERIT,
      description =
          "Log in to nodes as this user. The password comes from --password-file, VIRGA_PASSWORD or a prompt.")
  @Nullable String user;

  @Option(
      names = "--password-file",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "A file whose first line is the password.")
  @Nullable Path passwordFile;

  @Option(
      names = "--tls-ca",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "Use TLS, and trust this authority (PEM).")
  @Nullable Path authority;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "Use TLS, and show this certificate (PEM).")
  @Nullable Path certificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "The certificate's key (PEM, PKCS#8).")
  @Nullable Path key;

  @Option(
      names = "--tls-node-name",
      paramLabel = "NAME",
      scope = ScopeType.INHERIT,
      description = "The name in the nodes' certificates, if they do not hold their IP addresses.")
  @Nullable String nodeName;

  @Option(
      names = "--zk-auth-file",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "A file with USER:PASSWORD for ZooKeeper; or set VIRGA_ZK_AUTH.")
  @Nullable Path zooKeeperAuthFile;

  public boolean hasCertificate() {
    return certificate != null;
  }

  /** {@code requireClientCertificates} is for a server. */
  public Security toSecurity(boolean requireClientCertificates) {
    return new Security(
        null,
        tls(requireClientCertificates),
        user == null ? null : new Credentials(user, password("Password for " + user, false)));
  }

  public @Nullable String zooKeeperDigest() {
    return zooKeeperAuthFile != null
        ? readSecret("--zk-auth-file", zooKeeperAuthFile)
        : variable("VIRGA_ZK_AUTH");
  }

  /** From the file, the environment or a prompt; a new one is typed twice. */
  String password(String prompt, boolean isNew) {
    String given =
        passwordFile != null
            ? readSecret("--password-file", passwordFile)
            : variable(PASSWORD_VARIABLE);
    if (given != null) {
      return given;
    }
    Console console = Screen.console();
    char[] typed = console == null ? null : console.readPassword("%s: ", prompt);
    if (console == null || typed == null || typed.length == 0) {
      throw new IllegalArgumentException(
          "a password is needed; give it with --password-file or in " + PASSWORD_VARIABLE);
    }
    if (isNew && !Arrays.equals(typed, console.readPassword("Once more: "))) {
      throw new AdminException("the two passwords differ; nothing was changed");
    }
    return new String(typed);
  }

  private @Nullable Tls tls(boolean requireClientCertificates) {
    if ((certificate == null) != (key == null)) {
      throw new IllegalArgumentException("--tls-cert and --tls-key go together");
    }
    if (requireClientCertificates && authority == null) {
      throw new IllegalArgumentException(
          "--tls-client-auth needs --tls-ca, or any public certificate would do");
    }
    try {
      Tls.Identity identity =
          certificate == null || key == null ? null : new Tls.Identity(certificate, key);
      return identity == null && authority == null
          ? null
          : new Tls(identity, authority, requireClientCertificates, nodeName);
    } catch (IOException e) {
      throw new AdminException(String.valueOf(e.getMessage()));
    }
  }

  private static String readSecret(String flag, Path file) {
    try {
      return Credentials.readSecret(file);
    } catch (IOException e) {
      throw new AdminException("cannot use " + flag + " " + file + ": " + e.getMessage());
    }
  }

  private static @Nullable String variable(String name) {
    return Strings.emptyToNull(System.getenv(name));
  }
}
