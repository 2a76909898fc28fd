package dev.virga.transport.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.virga.protocol.command.Right;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UserFileTest {
  /** As the first release writes it, for the password "pencil". */
  private static final String VERIFIER =
      "SCRAM-SHA-256$4096:W22ZaJ0SNY7soEsUEjb6gQ==$WG5d8oPm3OtcPnkdi4Uo7BkeZkBFzpcXkuLmtbsT4qY=:wfPLwcE6nTWhTAmQ7tl2KeoiWGPlZqQxSrmfPwDl2dU=";

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsAFileAsAnEditorSavesIt(String charset) throws IOException {
    String text =
        "\uFEFF# Users\r\n\r\nformat 1\r\n  web\t"
            + VERIFIER
            + "  kv, BTREE  # the site\r\nops "
            + VERIFIER
            + " all";

    UserFile file =
        UserFile.read(
            Files.write(directory.resolve("users"), text.getBytes(Charset.forName(charset))));

    assertThat(file.users().get("web").rights()).containsExactly(Right.KV, Right.BTREE);
    assertThat(file.users().get("web").verifier().acceptsPassword("pencil")).isTrue();
    assertThat(file.users().get("ops").rights()).hasSize(9).doesNotContain(Right.CLUSTER);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "web",
        "web hunter2 kv",
        "web VERIFIER",
        "web VERIFIER hunter2",
        "first VERIFIER kv",
        "w,b VERIFIER kv",
        "format 2"
      })
  void namesABadLineWithoutQuotingIt(String line) {
    assertThatThrownBy(
            () ->
                UserFile.parse(
                    ("# Users\nfirst VERIFIER kv\n\n" + line).replace("VERIFIER", VERIFIER)))
        .hasMessageStartingWith("line 4: ")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aChangeKeepsTheCommentsAndANewFileIsPrivate() throws IOException {
    UserFile file =
        UserFile.parse("# Ours\nweb " + VERIFIER + " kv # the site\nold " + VERIFIER + " none\n");

    file.put(new User("web", Verifier.parse(VERIFIER), Set.of(Right.MAP)));
    file.remove("old");
    file.write(directory.resolve("users"));

    assertThat(directory.resolve("users"))
        .hasContent("# Ours\nweb " + VERIFIER + " map # the site\n");
    assertThat(
            PosixFilePermissions.toString(
                Files.getPosixFilePermissions(directory.resolve("users"))))
        .isEqualTo("rw-------");
  }
}
