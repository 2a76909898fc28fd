package dev.virga.transport.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.protocol.command.Right;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UsersTest {
  private static final Verifier FIRST = Verifier.of("first");
  private static final Verifier BOTH = FIRST.rotatedTo("second");
  private static final Set<Right> BTREE = Set.of(Right.BTREE);

  @TempDir Path directory;

  private final List<String> revoked = new CopyOnWriteArrayList<>();
  private Path path;
  private Users users;
  private Login web;

  @BeforeEach
  void start() throws IOException {
    path = Files.writeString(directory.resolve("users"), fileOf(FIRST, "kv,btree"));
    users = new Users(path);
    users.file.close(); // The tests say when it looks.
    web = loggedIn("first");
  }

  @AfterEach
  void stop() {
    users.close();
  }

  @Test
  void aLoginFollowsItsUsersRights() throws IOException {
    save(fileOf(FIRST, "kv"));
    assertThat(web.hasAnyOf(BTREE)).isFalse();

    save(fileOf(FIRST, "btree"));
    assertThat(web.hasAnyOf(BTREE)).isTrue();
    assertThat(revoked).isEmpty();
  }

  @Test
  void aUserThatIsRemovedAndAddedBetweenTwoLooksIsAnotherUser() throws IOException {
    save(fileOf(Verifier.of("first"), "all"));

    assertThat(revoked).containsExactly("first");
    assertThat(web.hasAnyOf(Set.of())).isFalse();
  }

  @Test
  void notEvenItsOldLineRevivesARemovedUsersLogin() throws IOException {
    save("format 1\n");
    save(fileOf(FIRST, "all"));

    assertThat(web.isLoggedIn()).isFalse();
    assertThat(web.conclude("web", FIRST)).isFalse();
    assertThat(loggedIn("first").hasAnyOf(BTREE)).isTrue();
  }

  @Test
  void aPasswordThatIsChangedWhileItIsBeingCheckedLetsNobodyIn() throws IOException {
    Login late = new Login(users, "here", () -> {});
    Verifier proven = late.checkPassword("web", "first").join().orElseThrow();

    save(fileOf(Verifier.of("second"), "kv"));

    assertThat(late.conclude("web", proven)).isFalse();
    assertThat(users.failedLogins()).isEqualTo(1);
  }

  @Test
  void retiringAPasswordEndsOnlyTheLoginsThatStillRestOnIt() throws IOException {
    save(fileOf(BOTH, "kv"));
    Login early = loggedIn("second");
    Login renewed = loggedIn("first");
    loggedIn("first").end();
    assertThat(users.oldPasswordConnections()).isEqualTo(2);
    assertThat(renewed.conclude("web", BOTH.newest())).isTrue();

    save(fileOf(BOTH.newest(), "kv"));

    assertThat(List.of(web, early, renewed))
        .map(Login::isLoggedIn)
        .containsExactly(false, true, true);
    assertThat(revoked).containsExactly("first");
    assertThat(users.oldPasswordConnections()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\n", " \r\n\t", "\uFEFF", "# Users\n", "\0\0\0\0", "format 2\n"})
  void aFileWithNothingUsableInItChangesNothing(String text) throws IOException {
    save(text);

    assertThat(users.file.isRefusingFiles()).isTrue();
    assertThat(List.of(web, loggedIn("first"))).allMatch(login -> login.hasAnyOf(BTREE));

    save(fileOf(FIRST, "kv,btree"));
    assertThat(users.file.isRefusingFiles()).isFalse();
  }

  @Test
  void aFileThatIsGoneOrCutAnywhereInALineChangesNothing() throws IOException {
    String whole = Files.readString(path);
    Files.delete(path);
    settle();
    for (int length = whole.indexOf('\n') + 2; length < whole.length() - 1; length++) {
      save(whole.substring(0, length));
      assertThat(web.hasAnyOf(BTREE)).as("cut after %d", length).isTrue();
    }
  }

  @Test
  void whatOnlyOneLookHasSeenDoesNotCount() throws IOException {
    Files.writeString(path, "format 1\n");
    users.file.look();
    save(fileOf(FIRST, "kv,btree"));

    assertThat(web.isLoggedIn()).isTrue();
  }

  private Login loggedIn(String password) {
    Login login = new Login(users, "here", () -> revoked.add(password));
    assertThat(login.conclude("web", login.checkPassword("web", password).join().orElse(null)))
        .isTrue();
    return login;
  }

  private void save(String text) throws IOException {
    Files.writeString(path, text);
    settle();
  }

  private void settle() {
    users.file.look();
    users.file.look();
  }

  private static String fileOf(Verifier verifier, String rights) {
    return "format 1\nweb " + verifier.format() + " " + rights + "\n";
  }
}
