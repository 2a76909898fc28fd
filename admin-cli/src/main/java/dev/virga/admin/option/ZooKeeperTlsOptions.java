package dev.virga.admin.option;

import dev.virga.admin.output.AdminException;
import dev.virga.transport.security.Tls;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The files for TLS with ZooKeeper, which its clients and its servers name alike. */
public final class ZooKeeperTlsOptions {
  @Option(
      names = "--zk-tls-ca",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "Encrypt ZooKeeper's traffic, and trust this authority (PEM).")
  @Nullable Path authority;

  @Option(
      names = "--zk-tls-cert",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "Encrypt ZooKeeper's traffic, and show this certificate (PEM).")
  @Nullable Path certificate;

  @Option(
      names = "--zk-tls-key",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description = "That certificate's key (PEM), unless it is in the same file.")
  @Nullable Path key;

  public boolean hasAuthority() {
    return authority != null;
  }

  public boolean hasCertificate() {
    return certificate != null;
  }

  public boolean hasAny() {
    return authority != null || certificate != null || key != null;
  }

  /** With no authority, it trusts the JDK's. */
  public Tls read() {
    if (certificate == null && key != null) {
      throw new IllegalArgumentException("--zk-tls-key needs its certificate, in --zk-tls-cert");
    }
    try {
      return new Tls(
          certificate == null
              ? null
              : new Tls.Identity(certificate, key == null ? certificate : key),
          authority,
          false,
          null);
    } catch (IOException e) {
      throw new AdminException("for TLS with ZooKeeper, " + e.getMessage());
    }
  }
}
