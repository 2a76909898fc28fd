package dev.virga.dist;

import dev.virga.admin.option.LoginOptions;
import dev.virga.transport.StartupException;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Users;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that guard a node's or router's own port. */
final class GuardOptions {
  @Option(
      names = "--users",
      paramLabel = "FILE",
      description = "Let only these users in; see 'virga admin user'. Changes apply at once.")
  @Nullable Path userFile;

  @Option(
      names = "--tls-client-auth",
      description = "Let in only clients with a certificate from --tls-ca.")
  boolean requireClientCertificates;

  @Mixin LoginOptions login = new LoginOptions();

  /** {@code inCluster} says that the server will have to connect to nodes. */
  Security toSecurity(boolean inCluster) {
    Security asClient = login.toSecurity(requireClientCertificates);
    if ((asClient.tls() != null || requireClientCertificates) && !login.hasCertificate()) {
      throw new IllegalArgumentException("a server needs --tls-cert and --tls-key to use TLS");
    }
    if (userFile == null) {
      return asClient;
    }
    try {
      Users users = new Users(userFile);
      if (inCluster && asClient.credentials() == null) {
        LoggerFactory.getLogger(GuardOptions.class)
            .warn("Without --user this server cannot log in to nodes that have --users");
      }
      return asClient.admitting(users);
    } catch (IOException e) {
      throw new StartupException(String.valueOf(e.getMessage()), e);
    }
  }
}
