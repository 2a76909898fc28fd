package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The file of users. Changing it keeps the comments and the order that an operator gave it.
 *
 * <pre>
 * format 1
 * # name  verifier                             rights
 * web     SCRAM-SHA-256$4096:salt$stored:server kv,btree
 * </pre>
 */
public final class UserFile {
  private static final String FORMAT_LINE = "format 1";
  private static final Duration LOCK_PATIENCE = Duration.ofSeconds(5);
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rw-------");

  /** As it was read. */
  private final String text;

  private final List<String> lines;
  private final Map<String, User> users = new LinkedHashMap<>();

  private UserFile(String text) {
    this.text = text;
    this.lines = new ArrayList<>(text.lines().toList());
  }

  public static UserFile empty() {
    return new UserFile("# Virga's users. Change them with `virga admin user`.\n" + FORMAT_LINE);
  }

  /** The message of a failure names the file, and the line if one is at fault. */
  public static UserFile read(Path path) throws IOException {
    try {
      return parse(TextFiles.read(path));
    } catch (IOException | IllegalArgumentException e) {
      throw new IOException(cannotUse(path) + e.getMessage(), e);
    }
  }

  /** As {@link #read}, but it also refuses what looks like this file in the middle of a save. */
  UserFile readAgain(Path path) throws IOException {
    UserFile next = read(path);
    if (next.isBlank()) {
      throw new IOException(
          cannotUse(path) + "it is empty; to let nobody in, leave the line '" + FORMAT_LINE + "'");
    }
    if (isCutInALine(next.text)) {
      throw new IOException(
          cannotUse(path) + "it stops short in line " + next.lines.size() + "; end that line");
    }
    return next;
  }

  static UserFile parse(String text) {
    UserFile file = new UserFile(text);
    for (int i = 0; i < file.lines.size(); i++) {
      try {
        file.parseLine(wordsOf(file.lines.get(i)));
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException("line " + (i + 1) + ": " + e.getMessage(), e);
      }
    }
    return file;
  }

  public Map<String, User> users() {
    return Collections.unmodifiableMap(users);
  }

  /** Adds a user, or replaces the one of that name. */
  public void put(User user) {
    String line = user.name() + " " + user.verifier().format() + " " + user.rightsList();
    if (users.put(user.name(), user) == null) {
      lines.add(line);
    } else {
      lines.replaceAll(
          old ->
              isLineOf(user.name(), old)
                  ? line + old.replaceFirst("^[^#]*?(\\s*#.*)?$", "$1")
                  : old);
    }
  }

  public void remove(String name) {
    users.remove(name);
    lines.removeIf(line -> isLineOf(name, line));
    if (isBlank()) {
      lines.add(FORMAT_LINE); // Or servers would take the file for one that is being saved.
    }
  }

  /** Replaces the file in one step, so that no server reads half of it. A new one is private. */
  public void write(Path path) throws IOException {
    write(path, false);
  }

  /**
   * As {@link #write}, unless somebody else has changed the file since this was read: writing would
   * undo that, and might bring a removed user back. Tells whether it wrote.
   */
  public boolean writeIfCurrent(Path path) throws IOException {
    return write(path, true);
  }

  private boolean write(Path path, boolean onlyIfCurrent) throws IOException {
    Path target = Files.exists(path) ? path.toRealPath() : path.toAbsolutePath();
    Path draft = claimDraft(target);
    boolean moved = false;
    try {
      if (onlyIfCurrent && Files.exists(target) && !TextFiles.read(target).equals(text)) {
        return false;
      }
      Files.write(draft, lines, UTF_8);
      PosixFileAttributeView view = Files.getFileAttributeView(draft, PosixFileAttributeView.class);
      if (view != null && Files.exists(target)) {
        PosixFileAttributes old = Files.readAttributes(target, PosixFileAttributes.class);
        view.setPermissions(old.permissions());
        view.setGroup(old.group());
        view.setOwner(old.owner());
      }
      Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
      moved = true;
      return true;
    } finally {
      if (!moved) {
        Files.deleteIfExists(draft);
      }
    }
  }

  /** All writers use one name for their draft, which thereby is their lock. */
  private static Path claimDraft(Path target) throws IOException {
    Path draft = target.resolveSibling(target.getFileName() + ".lock");
    long deadline = System.nanoTime() + LOCK_PATIENCE.toNanos();
    while (true) {
      try {
        return target.getFileSystem().supportedFileAttributeViews().contains("posix")
            ? Files.createFile(draft, PosixFilePermissions.asFileAttribute(OWNER_ONLY))
            : Files.createFile(draft);
      } catch (FileAlreadyExistsException taken) {
        if (System.nanoTime() - deadline > 0) {
          throw new IOException(
              cannotUse(target) + "another command is changing it; if none is, delete " + draft,
              taken);
        }
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(10));
      }
    }
  }

  private boolean isBlank() {
    return lines.stream().allMatch(line -> wordsOf(line).isEmpty());
  }

  private boolean isCutInALine(String shorter) {
    return text.startsWith(shorter)
        && !shorter.endsWith("\n")
        && !text.substring(shorter.length()).lines().findFirst().orElse("").isBlank();
  }

  private static String cannotUse(Path path) {
    return "cannot use the user file " + path + ": ";
  }

  private void parseLine(List<String> words) {
    if (words.size() == 2 && words.get(0).equals("format")) {
      if (!String.join(" ", words).equals(FORMAT_LINE)) {
        throw new IllegalArgumentException("this release reads only " + FORMAT_LINE);
      }
    } else if (words.size() >= 3) {
      User user =
          new User(
              words.get(0),
              Verifier.parse(words.get(1)),
              User.parseRights(String.join(",", words.subList(2, words.size()))));
      if (users.put(user.name(), user) != null) {
        throw new IllegalArgumentException("the user " + user.name() + " is there twice");
      }
    } else if (!words.isEmpty()) {
      throw new IllegalArgumentException("expected a name, a verifier and rights");
    }
  }

  private static boolean isLineOf(String name, String line) {
    List<String> words = wordsOf(line);
    return words.size() >= 3 && words.get(0).equals(name);
  }

  private static List<String> wordsOf(String line) {
    return Splitter.on(CharMatcher.whitespace())
        .omitEmptyStrings()
        .splitToList(line.replaceFirst("#.*", ""));
  }
}
