package dev.virga.system.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.SaslLogin;
import dev.virga.transport.security.Tls;
import dev.virga.transport.security.User;
import dev.virga.transport.security.UserFile;
import dev.virga.transport.security.Verifier;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/** Makes user files and certificates for tests. */
public final class Secrets {
  public static final String PASSWORD = "correct horse";

  private static final Verifier VERIFIER = Verifier.of(PASSWORD);

  private Secrets() {}

  /** Each user is named with its rights, and has {@link #PASSWORD}. */
  public static Path userFile(Path directory, Map<String, String> users) throws IOException {
    UserFile file = UserFile.empty();
    users.forEach((name, rights) -> file.put(new User(name, VERIFIER, User.parseRights(rights))));
    file.write(directory.resolve("users"));
    return directory.resolve("users");
  }

  public static void logIn(Client client, String user, String password) throws SaslLogin.Refused {
    SaslLogin login = new SaslLogin(new Credentials(user, password));
    for (Slice request = login.firstRequest(); request != null; ) {
      client.sendRaw(request.toString());
      String reply = client.line();
      request =
          login.next(
              Replies.line(
                  reply.startsWith("SASL_CONTINUE") ? reply + "\r\n" + client.line() : reply));
    }
  }

  /** A certificate that is its own authority. */
  public static Tls.Identity certificate(Path directory, String name, String subjectAltName) {
    return certificate(directory, name, subjectAltName, 30);
  }

  public static Tls.Identity certificate(
      Path directory, String name, String subjectAltName, int days) {
    Tool.need("command -v openssl");
    Tls.Identity identity =
        new Tls.Identity(directory.resolve(name + ".crt"), directory.resolve(name + ".key"));
    Tool made =
        Tool.run(
            "openssl",
            "req",
            "-x509",
            "-newkey",
            "ec",
            "-pkeyopt",
            "ec_paramgen_curve:prime256v1",
            "-nodes",
            "-days",
            Integer.toString(days),
            "-subj",
            "/CN=" + name,
            "-addext",
            "subjectAltName=" + subjectAltName,
            "-out",
            identity.certificate().toString(),
            "-keyout",
            identity.key().toString());
    assertThat(made.status()).as(made.output()).isZero();
    return identity;
  }
}
