package dev.virga.admin.option;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.virga.admin.option.NewPassword.Offer;
import dev.virga.admin.option.NewPassword.Source;
import dev.virga.transport.security.User;
import dev.virga.transport.security.UserFile;
import dev.virga.transport.security.Verifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NewPasswordTest {
  private static final Verifier MEMBERS = Verifier.of("members");

  private final UserFile file = UserFile.empty();
  private final List<String> notes = new ArrayList<>();

  @BeforeEach
  void addTheMember() {
    file.put(new User("member", MEMBERS, Set.of()));
  }

  @ParameterizedTest
  @CsvSource({
    "FILE_VARIABLE, members, member, member",
    "FILE_VARIABLE, members,       , member",
    "FILE_VARIABLE, others,  unborn, unborn",
    "VARIABLE,      members, member, member"
  })
  void anotherUsersLoginIsNeverTaken(Source source, String password, String login, String owner) {
    NewPassword choice = new NewPassword(file, "web", login);
    List<Offer> offers = List.of(new Offer(source, password));

    assertThatThrownBy(() -> choice.among(offers, false, notes::add))
        .hasMessageContainingAll("holds the password of " + owner, "--password-file");
    assertThat(choice.among(offers, true, notes::add)).as("it asks").isNull();
    assertThat(notes).singleElement().asString().endsWith("is not used.");
  }

  @ParameterizedTest
  @CsvSource({
    "FILE_VARIABLE, own,     member, is from VIRGA_PASSWORD_FILE.",
    "FILE_VARIABLE, own,     web,    is from VIRGA_PASSWORD_FILE.",
    "VARIABLE,      own,     member, is from VIRGA_PASSWORD.",
    "VARIABLE,      members,       , is also that of member.",
    "FLAG,          members, member, is also that of member."
  })
  void whatIsMeantForTheUserIsTakenButNotInSilence(
      Source source, String password, String login, String note) {
    assertThat(
            new NewPassword(file, "web", login)
                .among(List.of(new Offer(source, password)), false, notes::add))
        .isEqualTo(password);
    assertThat(notes).singleElement().asString().endsWith(note);
  }

  @Test
  void aVariableForThisCommandGoesBeforeTheExportedFile() {
    List<Offer> offers =
        List.of(new Offer(Source.FILE_VARIABLE, "members"), new Offer(Source.VARIABLE, "own"));

    assertThat(new NewPassword(file, "web", "member").among(offers, false, notes::add))
        .isEqualTo("own");
  }

  @Test
  void aUsersPresentPasswordIsNoAnswerToWhatItsNewOneIs() {
    List<Offer> offers = List.of(new Offer(Source.FILE_VARIABLE, "members"));

    assertThat(new NewPassword(file, "member", "member").among(offers, true, notes::add)).isNull();
  }
}
