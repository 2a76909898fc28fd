package dev.virga.system.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Timeouts;
import dev.virga.transport.security.UserFile;
import dev.virga.transport.security.Verifier;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code virga admin user}, with the members' login exported as the manual advises. */
class UserCommandTest {
  @TempDir Path scratch;

  private Path users;
  private Map<String, String> exported;

  @BeforeEach
  void addTheMember() throws IOException {
    users = scratch.resolve("users");
    exported =
        Map.of(
            "VIRGA_USERS", users.toString(),
            "VIRGA_USER", "member",
            "VIRGA_PASSWORD_FILE", fileWith("first").toString());
    user("add member --rights all,cluster").ok();
  }

  @Test
  void nobodyElseGetsTheMembersPassword() throws IOException {
    assertThat(user("add web").errors()).contains("holds the password of member");
    assertThat(UserFile.read(users).users()).containsOnlyKeys("member");

    Admin.run(exported, "--password-file " + fileWith("own") + " user add web").ok();

    assertThat(user("password web").status()).isEqualTo(2);
    assertThat(passwordsOf("web")).containsExactly("own");
  }

  @Test
  void aRotationHasTwoPasswordsUntilOneIsRetired() throws IOException {
    String rotate = "password member --keep-old --password-file ";
    assertThat(user(rotate + fileWith("second")).ok()).contains("old password kept");
    assertThat(user(rotate + fileWith("second")).errors()).contains("nothing was changed");
    assertThat(user(rotate + fileWith("own")).errors()).contains("user retire");
    user("rights member all,cluster,read").ok();
    assertThat(passwordsOf("member")).containsExactly("first", "second");
    assertThat(user("list --json").json().at("/users/0/rotating").asBoolean()).isTrue();

    user("retire member").ok();

    assertThat(passwordsOf("member")).containsExactly("second");
  }

  @Test
  void aRotationIsCalledOffWithoutEndingTheOldLogins() throws IOException {
    String before = Files.readString(users);
    user("password member --keep-old --password-file " + fileWith("second")).ok();

    user("password member --password-file " + fileWith("first")).ok();

    assertThat(users).hasContent(before);
  }

  @Test
  void commandsThatOverlapAllTakeEffect() throws IOException {
    String own = " --password-file " + fileWith("own");
    List<CompletableFuture<Admin>> runs =
        Stream.of("add a" + own, "add b" + own, "remove member --yes", "add c" + own)
            .map(
                command ->
                    CompletableFuture.supplyAsync(
                        () -> user(command), task -> new Thread(task).start()))
            .toList();
    runs.forEach(run -> Timeouts.join(run).ok());

    assertThat(UserFile.read(users).users()).containsOnlyKeys("a", "b", "c");
    assertThat(scratch.resolve("users.lock")).doesNotExist();
  }

  @Test
  void aFileThatWasReadBeforeARemovalDoesNotUndoIt() throws IOException {
    UserFile stale = UserFile.read(users);
    user("remove member --yes").ok();

    assertThat(stale.writeIfCurrent(users)).isFalse();
    assertThat(UserFile.read(users).users()).isEmpty();
    assertThat(scratch.resolve("users.lock")).doesNotExist();
  }

  private Admin user(String arguments) {
    return Admin.run(exported, "user " + arguments);
  }

  private Path fileWith(String password) throws IOException {
    return Files.writeString(scratch.resolve(password), password + "\n");
  }

  private List<String> passwordsOf(String name) throws IOException {
    Verifier verifier = UserFile.read(users).users().get(name).verifier();
    return Stream.of("first", "second", "own").filter(verifier::acceptsPassword).toList();
  }
}
