package dev.virga.admin.output;

import java.io.Console;
import picocli.CommandLine.Option;

/** The question before a destructive command. */
public final class Confirmation {
  @Option(
      names = {"-y", "--yes"},
      description = "Do not ask. Needed where there is no terminal.")
  public boolean yes;

  /** Returns only if the operator agrees. The consequence completes "This will ...". */
  public void require(String consequence) {
    if (yes) {
      return;
    }
    Console console = Screen.console();
    if (console == null) {
      throw new IllegalArgumentException(
          "this will " + consequence + "; with no terminal to ask on, add --yes");
    }
    String answer = console.readLine("This will %s. Go ahead? [y/N] ", consequence);
    if (answer == null || !answer.strip().matches("(?i)y|yes")) {
      throw new AdminException("nothing was changed");
    }
  }
}
