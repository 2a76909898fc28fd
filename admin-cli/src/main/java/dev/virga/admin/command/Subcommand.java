package dev.virga.admin.command;

import dev.virga.admin.option.AdminOptions;
import dev.virga.admin.output.Screen;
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

  final AdminOptions options() {
    CommandSpec ancestor = spec;
    while (!(ancestor.userObject() instanceof AdminOptions)) {
      ancestor = ancestor.parent();
    }
    return (AdminOptions) ancestor.userObject();
  }
}
