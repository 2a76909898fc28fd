package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Reads the small text files that operators edit. */
public final class TextFiles {
  private static final int MAX_BYTES = 4 << 20;

  private TextFiles() {}

  /** As UTF-8, or as UTF-16 if a byte-order mark says so. The mark is dropped. */
  public static String read(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException("it is a directory");
    }
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new IOException("there is no such file", e);
    } catch (AccessDeniedException e) {
      throw new IOException("it may not be read", e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IOException("it is over 4 MB");
    }
    boolean utf16 =
        bytes.length >= 2
            && ((bytes[0] == -1 && bytes[1] == -2) || (bytes[0] == -2 && bytes[1] == -1));
    Charset charset = utf16 ? StandardCharsets.UTF_16 : UTF_8;
    return new String(bytes, charset).replaceFirst("^\uFEFF", "");
  }
}
