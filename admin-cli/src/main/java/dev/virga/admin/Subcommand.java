package dev.virga.admin;

import java.util.concurrent.Callable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** One of {@code virga admin}'s commands. */
@SuppressWarnings("NullAway.Init") // picocli sets the spec.
abstract class Subcommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  /** Tells whether it succeeded. */
  abstract boolean run(Screen screen);

  @Override
  public final Integer call() {
    Screen screen =
        new Screen(spec.commandLine().getOut(), spec.commandLine().getErr(), options().json);
    return run(screen) ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  final AdminCommand options() {
    CommandSpec ancestor = spec;
    while (!(ancestor.userObject() instanceof AdminCommand)) {
      ancestor = ancestor.parent();
    }
    return (AdminCommand) ancestor.userObject();
  }
}
