package dev.virga.transport.security;

import com.ongres.scram.common.StringPreparation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.LoggerFactory;

/** A user's name and password. */
public record Credentials(String user, String password) {
  /** The first line of a file, whichever system's editor wrote it. */
  public static String readSecret(Path file) throws IOException {
    return TextFiles.read(file)
        .lines()
        .findFirst()
        .filter(line -> !line.isEmpty())
        .orElseThrow(() -> new IOException("its first line is empty"));
  }

  /** A user with whatever password a file holds, from now on. */
  public static Followed<Credentials> follow(String user, Path file) throws IOException {
    return new Followed<Credentials>(
            "the password", List.of(file), present -> new Credentials(user, readPassword(file)))
        .start();
  }

  /** The message of a failure is one line for the operator. */
  public static String readPassword(Path file) throws IOException {
    String fault = "cannot use --password-file " + file + ": ";
    try {
      String password = readSecret(file);
      StringPreparation.SASL_PREPARATION.normalize(password.toCharArray());
      if (!password.equals(password.strip())) {
        LoggerFactory.getLogger(Credentials.class)
            .warn("The password in {} begins or ends with a space, which is part of it", file);
      }
      return password;
    } catch (IOException e) {
      throw new IOException(fault + e.getMessage(), e);
    } catch (IllegalArgumentException e) {
      // Without the cause, whose message quotes the password.
      throw new IOException(fault + "its first line must be UTF-8, with no control characters");
    }
  }

  /** Never the password, so that it cannot end up in a log. */
  @Override
  public String toString() {
    return user;
  }
}
