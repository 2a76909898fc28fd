package dev.virga.transport.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** What a path on the HTTP port answers. */
public record HttpResponse(int status, String contentType, String body) {
  public static HttpResponse text(int status, String body) {
    return new HttpResponse(status, "text/plain; charset=utf-8", body + "\n");
  }

  /** A file that lies beside a class. */
  public static HttpResponse resource(Class<?> owner, String name, String contentType) {
    try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
      return new HttpResponse(
          200, contentType + "; charset=utf-8", new String(in.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
