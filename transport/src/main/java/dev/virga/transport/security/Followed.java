package dev.virga.transport.security;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What some small files last held that made sense. Their content is compared, not their times, so
 * it makes no difference whether they are rewritten, renamed or reached through a swapped link.
 *
 * <p>A change counts once two looks in a row have seen it, which lets a writer finish. The files
 * are followed until this is closed, or nothing refers to it.
 */
public final class Followed<T> implements Supplier<T>, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Followed.class);

  private static final long LOOK_MILLIS = 200;
  private static final ScheduledExecutorService LOOKOUT =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("virga-files", true));

  /** Reads the files. The message of a failure is one line for the operator. */
  interface Reader<T> {
    /** {@code present} is null the first time. */
    T read(@Nullable T present) throws IOException;
  }

  private final String subject;
  private final List<Path> files;
  private final Reader<T> reader;
  private final Set<Runnable> listeners = ConcurrentHashMap.newKeySet();
  private List<Optional<String>> inForce;
  private List<Optional<String>> lastSeen;
  private volatile T value;
  private volatile @Nullable String complaint;
  private volatile boolean closed;

  /** Looks only when it is told to. {@code subject} is for the log, such as "the users". */
  Followed(String subject, List<Path> files, Reader<T> reader) throws IOException {
    this.subject = subject;
    this.files = files;
    this.reader = reader;
    inForce = contents();
    lastSeen = inForce;
    value = reader.read(null);
  }

  /** Has it look by itself from now on; but not at a pipe, which can be read only once. */
  Followed<T> start() {
    if (files.stream().allMatch(Files::isRegularFile)) {
      lookLater(new WeakReference<>(this));
    }
    return this;
  }

  @Override
  public T get() {
    return value;
  }

  /** Whether the files now hold something that cannot be used. */
  public boolean isRefusingFiles() {
    return complaint != null;
  }

  /** The listener runs on another thread after each change, and must be quick. */
  public void addListener(Runnable listener) {
    listeners.add(listener);
  }

  public void removeListener(Runnable listener) {
    listeners.remove(listener);
  }

  @Override
  public void close() {
    closed = true;
  }

  /** Refused files are tried at each look: a certificate can become valid without changing. */
  synchronized void look() {
    List<Optional<String>> seen = contents();
    boolean settled = seen.equals(lastSeen);
    lastSeen = seen;
    if (!settled || (seen.equals(inForce) && complaint == null)) {
      return;
    }
    try {
      T next = reader.read(value);
      if (contents().equals(seen)) {
        value = next;
        inForce = seen;
        complaint = null;
        log.info("Read {} again from {}", subject, files.get(0));
        listeners.forEach(Runnable::run);
      }
    } catch (IOException | RuntimeException e) {
      String fault = Objects.requireNonNullElse(e.getMessage(), e.toString());
      if (!fault.equals(complaint)) {
        log.error("Keeping {} as before: {}", subject, fault);
      }
      complaint = fault;
    }
  }

  private List<Optional<String>> contents() {
    return files.stream().map(Followed::contentOf).toList();
  }

  private static Optional<String> contentOf(Path file) {
    try {
      return Files.isRegularFile(file) ? Optional.of(TextFiles.read(file)) : Optional.empty();
    } catch (IOException toldByTheReader) {
      return Optional.empty();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A look catches what it can throw.
  private static void lookLater(WeakReference<Followed<?>> reference) {
    LOOKOUT.schedule(
        () -> {
          Followed<?> followed = reference.get();
          if (followed != null && !followed.closed) {
            lookLater(reference);
            followed.look();
          }
        },
        LOOK_MILLIS,
        TimeUnit.MILLISECONDS);
  }
}
