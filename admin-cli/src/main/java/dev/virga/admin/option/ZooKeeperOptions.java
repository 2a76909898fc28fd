package dev.virga.admin.option;

import com.google.common.base.Strings;
import dev.virga.admin.output.AdminException;
import dev.virga.cluster.ClusterConfig;
import dev.virga.transport.security.TextFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that secure a server's or a tool's connection to ZooKeeper. */
public final class ZooKeeperOptions {
  @Option(
      names = "--zk-auth-file",
      paramLabel = "FILE",
      scope = ScopeType.INHERIT,
      description =
          "A file with USER:PASSWORD for ZooKeeper, or two such lines while it changes; or set VIRGA_ZK_AUTH.")
  @Nullable Path authFile;

  @Option(
      names = "--zk-tls",
      scope = ScopeType.INHERIT,
      description = "Encrypt ZooKeeper's traffic, and trust the JDK's authorities.")
  boolean secure;

  @Mixin ZooKeeperTlsOptions tls = new ZooKeeperTlsOptions();

  public ClusterConfig toConfig(String ensemble, String service, Duration sessionTimeout) {
    return new ClusterConfig(
        ensemble,
        service,
        sessionTimeout,
        passwords(),
        secure || tls.hasAny() ? tls.read()::context : null);
  }

  private @Nullable String passwords() {
    try {
      return authFile == null
          ? Strings.emptyToNull(System.getenv("VIRGA_ZK_AUTH"))
          : TextFiles.read(authFile);
    } catch (IOException e) {
      throw new AdminException("cannot use --zk-auth-file " + authFile + ": " + e.getMessage());
    }
  }
}
