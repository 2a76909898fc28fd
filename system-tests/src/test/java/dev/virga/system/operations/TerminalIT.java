package dev.virga.system.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Tool;
import dev.virga.system.rig.VirgaProcess;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code virga admin} does only on a terminal, which tmux provides. */
class TerminalIT {
  @TempDir Path home;

  private TestCluster cluster;

  @BeforeEach
  void start() {
    Tool.need("command -v tmux");
    cluster = TestCluster.of(3);
    tmux(
        "new-session",
        "-d",
        "-x",
        "150",
        "-y",
        "50",
        "env HOME="
            + home
            + " PATH="
            + VirgaProcess.CHECKOUT
            + "/bin:$PATH VIRGA_SERVICE=test VIRGA_TIMEOUT=30s VIRGA_ZOOKEEPER="
            + cluster.config.ensemble()
            + " sh");
  }

  @AfterEach
  void stop() {
    if (cluster != null) {
      tmux("kill-server");
      cluster.close();
    }
  }

  @Test
  void theShellWorksOutLengthsAndTopAndFlushInteract() {
    type("virga admin shell", "test>");
    type("set greeting 0 0 \"hello there\"", "STORED");
    type("bop ins\ta 1 0x01 first create 0 0 0", "CREATED_STORED");
    type("bop insert b 2 second create 0 0 0", "second create 0 0 0\nCREATED_STORED");
    type(
        "bop smget a,b,c 9..0 5 unique",
        "b 0 2 6 second\na 0 1 0x01 5 first\nMISSED_KEYS 1\nc NOT_FOUND");
    type("mop insert m f v create 0 0 0", "v create 0 0 0\nCREATED_STORED");
    type("mop get m", "f 1 v");
    type("quit", "quit");
    await("the history is saved")
        .until(() -> Tool.run("grep", "bop smget", home + "/.virga_history").status() == 0);
    assertThat(cluster.client().get("greeting")).isEqualTo("hello there");

    type("virga admin top; echo top-$?", "3/3 nodes up");
    type("q", "top-0");

    type("virga admin flush", "This will remove all 4 items from the 3 nodes of test. Go ahead?");
    type("n", "nothing was changed");
    assertThat(cluster.client().stat("curr_items")).isEqualTo(4);
  }

  private void type(String line, String expected) {
    tmux("send-keys", "-l", line + "\n");
    await("the screen shows " + expected)
        .until(() -> tmux("capture-pane", "-p").contains(expected));
  }

  private String tmux(String... arguments) {
    return Tool.run(
            Stream.concat(Stream.of("tmux", "-S", home + "/tmux"), Stream.of(arguments))
                .toArray(String[]::new))
        .output();
  }
}
