package dev.virga.node.diagnostics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** The only place where a client's command can have files written. */
public record OutputDirectory(@Nullable Path root) {
  /** Where a client's name for a file or directory leads. It must not lead out, even by a link. */
  Path resolve(String name) throws IOException {
    if (root == null) {
      throw new IOException("this node was started without --dump-dir");
    }
    try {
      Path path = root.toAbsolutePath().resolve(name).normalize();
      Path existing = path;
      while (!Files.exists(existing, LinkOption.NOFOLLOW_LINKS)) {
        existing = requireNonNull(existing.getParent());
      }
      if (existing.toRealPath().startsWith(root.toRealPath())) {
        return path;
      }
    } catch (InvalidPathException e) {
      throw new IOException("not a valid path", e);
    }
    throw new IOException("the path leads out of --dump-dir");
  }

  static OutputStream create(Path file) throws IOException {
    return new BufferedOutputStream(
        Files.newOutputStream(
            file,
            StandardOpenOption.CREATE,
            StandardOpenOption.TRUNCATE_EXISTING,
            StandardOpenOption.WRITE,
            LinkOption.NOFOLLOW_LINKS));
  }

  /** A failure as one line for the log. It may hold the client's own text. */
  static String describe(IOException failure) {
    return Printable.of(Slice.of(failure.toString().getBytes(UTF_8)));
  }
}
