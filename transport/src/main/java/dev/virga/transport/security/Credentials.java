package dev.virga.transport.security;

import java.io.IOException;
import java.nio.file.Path;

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

  /** Never the password, so that it cannot end up in a log. */
  @Override
  public String toString() {
    return user;
  }
}
