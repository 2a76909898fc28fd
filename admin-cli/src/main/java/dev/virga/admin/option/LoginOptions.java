package dev.virga.admin.option;

import com.google.common.base.Strings;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Screen;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Tls;
import java.io.Console;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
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
  public @Nullable String user;

  @Option(
      names = "--password-file",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "A file whose first line is the password. A server follows changes to it.")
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
      description = "The certificate's key (PEM, not encrypted), unless it is in the same file.")
  @Nullable Path key;

  @Option(
      names = "--tls-node-name",
      paramLabel = "NAME",
      scope = ScopeType.INHERIT,
      description = "The name in the nodes' certificates, if they do not hold their IP addresses.")
  @Nullable String nodeName;

  public boolean hasCertificate() {
    return certificate != null;
  }

  /** {@code requireClientCertificates} is for a server. */
  public Security toSecurity(boolean requireClientCertificates) {
    try {
      Tls tls = tls(requireClientCertificates);
      if (user == null) {
        return new Security(null, tls, null);
      }
      if (passwordFile != null) {
        return new Security(null, tls, null, Credentials.follow(user, passwordFile));
      }
      String given = variable(PASSWORD_VARIABLE);
      return new Security(
          null,
          tls,
          new Credentials(user, given != null ? given : ask("Password for " + user, false)));
    } catch (IOException e) {
      throw new AdminException(String.valueOf(e.getMessage()));
    }
  }

  /** The passwords that are at hand without asking. */
  public List<NewPassword.Offer> offers(boolean fileIsFromFlag) throws IOException {
    List<NewPassword.Offer> offers = new ArrayList<>();
    if (passwordFile != null) {
      offers.add(
          new NewPassword.Offer(
              fileIsFromFlag ? NewPassword.Source.FLAG : NewPassword.Source.FILE_VARIABLE,
              Credentials.readPassword(passwordFile)));
    }
    String given = variable(PASSWORD_VARIABLE);
    if (given != null) {
      offers.add(new NewPassword.Offer(NewPassword.Source.VARIABLE, given));
    }
    return offers;
  }

  /** A new password is typed twice. */
  public static String ask(String prompt, boolean isNew) {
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

  private @Nullable Tls tls(boolean requireClientCertificates) throws IOException {
    if (certificate == null && key != null) {
      throw new IllegalArgumentException("--tls-key needs its certificate, in --tls-cert");
    }
    if (requireClientCertificates && authority == null) {
      throw new IllegalArgumentException(
          "--tls-client-auth needs --tls-ca, or any public certificate would do");
    }
    Tls.Identity identity =
        certificate == null ? null : new Tls.Identity(certificate, key == null ? certificate : key);
    return identity == null && authority == null
        ? null
        : new Tls(identity, authority, requireClientCertificates, nodeName);
  }

  private static @Nullable String variable(String name) {
    return Strings.emptyToNull(System.getenv(name));
  }
}
