package dev.virga.admin.command;

import dev.virga.admin.option.LoginOptions;
import dev.virga.admin.option.NewPassword;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Confirmation;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.protocol.command.Right;
import dev.virga.transport.security.User;
import dev.virga.transport.security.UserFile;
import dev.virga.transport.security.Verifier;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParseResult;

@Command(
    name = "user",
    description = "Manages a file of users. Servers follow it without a restart.",
    footer =
        "%nThe rights are kv, list, set, map, btree, attr, scan, flush and admin, which together are 'all'; read, to read any item and change none; and cluster, for routers and nodes.",
    subcommands = {
      UserCommand.Add.class,
      UserCommand.Password.class,
      UserCommand.Retire.class,
      UserCommand.Rights.class,
      UserCommand.Remove.class,
      UserCommand.Listing.class
    })
public final class UserCommand {
  private static final String RIGHTS_HELP = "A list such as kv,btree or all,cluster.";

  private record Shown(String name, List<String> rights, boolean rotating) {}

  /** Reads the file, perhaps changes it, and lists the users. */
  @SuppressWarnings("NullAway.Init") // picocli sets the option.
  abstract static class OnFile extends Subcommand {
    @Option(
        names = "--users",
        required = true,
        paramLabel = "FILE",
        description = "The file; or set VIRGA_USERS.")
    Path path;

    /** Tells whether it changed anything. It runs again if another command was quicker. */
    abstract boolean change(UserFile file, Screen screen) throws IOException;

    @Override
    final boolean run(Screen screen) {
      try {
        UserFile file;
        do {
          file =
              this instanceof Add && !Files.exists(path) ? UserFile.empty() : UserFile.read(path);
        } while (change(file, screen) && !file.writeIfCurrent(path));
        Table table = new Table("USER", "RIGHTS");
        file.users().values().forEach(user -> table.add(user.name(), describe(user)));
        List<Shown> users =
            file.users().values().stream()
                .map(
                    user ->
                        new Shown(
                            user.name(),
                            user.rights().stream().sorted().map(Right::toString).toList(),
                            user.verifier().hasOldPassword()))
                .toList();
        screen.show(Map.of("users", users), () -> screen.print(table));
        return true;
      } catch (FileSystemException e) {
        throw new AdminException("cannot write " + path + "; check its directory and permissions");
      } catch (IOException e) {
        throw new AdminException(String.valueOf(e.getMessage()));
      }
    }

    private static String describe(User user) {
      return user.rightsList() + (user.verifier().hasOldPassword() ? " (old password kept)" : "");
    }
  }

  /** A change to one user. */
  @SuppressWarnings("NullAway.Init") // picocli sets the parameter.
  abstract static class OnUser extends OnFile {
    @Parameters(index = "0", paramLabel = "NAME", description = "The user.")
    String name;

    private @Nullable String password;

    final User existing(UserFile file) {
      User user = file.users().get(name);
      if (user == null) {
        throw new AdminException("there is no user " + name + " in " + path);
      }
      return user;
    }

    /** Kept, since a pipe can be read only once, and nobody wants to type it again. */
    final String newPassword(UserFile file, Screen screen) throws IOException {
      if (password == null) {
        password = obtainPassword(file, screen);
      }
      return password;
    }

    private String obtainPassword(UserFile file, Screen screen) throws IOException {
      LoginOptions login = options().login;
      String given =
          new NewPassword(file, name, login.user)
              .among(
                  login.offers(wasTyped("--password-file")),
                  Screen.console() != null,
                  screen::note);
      return given != null ? given : LoginOptions.ask("New password for " + name, true);
    }

    /** As opposed to set by a variable. An option may stand after any of the command's words. */
    private boolean wasTyped(String option) {
      ParseResult level = spec.root().commandLine().getParseResult();
      while (level != null && !level.hasMatchedOption(option)) {
        level = level.subcommand();
      }
      return level != null;
    }
  }

  @Command(
      name = "add",
      description =
          "Adds a user. The password comes from --password-file, VIRGA_PASSWORD or a prompt; but not from a variable that holds the login of another user.",
      footer = "%nExample:%n  virga admin user add web --rights kv,btree --users users.txt")
  static final class Add extends OnUser {
    @Option(names = "--rights", paramLabel = "LIST", description = RIGHTS_HELP + " (default: all)")
    String rights = "all";

    @Override
    boolean change(UserFile file, Screen screen) throws IOException {
      if (file.users().containsKey(name)) {
        throw new AdminException(
            "the user " + name + " exists; use 'user password' or 'user rights'");
      }
      Set<Right> granted = User.parseRights(rights);
      file.put(new User(name, Verifier.of(newPassword(file, screen)), granted));
      return true;
    }
  }

  @Command(
      name = "password",
      aliases = "passwd",
      description = "Changes a user's password, which ends the connections that used the old one.",
      footer = "%nExample:%n  virga admin user password web --users users.txt")
  static final class Password extends OnUser {
    @Option(
        names = "--keep-old",
        description = "Let the old password work too, until 'user retire'.")
    boolean keepOld;

    @Override
    boolean change(UserFile file, Screen screen) throws IOException {
      User user = existing(file);
      Verifier next = successorOf(user.verifier(), newPassword(file, screen));
      if (next.equals(user.verifier())) {
        screen.note("That is the password of " + name + " already; nothing was changed.");
        return false;
      }
      file.put(user.with(next));
      return true;
    }

    /** A password that stays keeps its verifier, and thereby its connections. */
    private Verifier successorOf(Verifier present, String password) {
      Verifier known = present.matching(password);
      if (!keepOld) {
        return known != null ? known : Verifier.of(password);
      }
      if (known == null && present.hasOldPassword()) {
        throw new AdminException(
            name + " has two passwords already; end that rotation with 'user retire' first");
      }
      return present.newest().equals(known) ? present : present.rotatedTo(password);
    }
  }

  @Command(
      name = "retire",
      description = "Drops the old password that --keep-old kept, and ends its connections.",
      footer = "%nExample:%n  virga admin user retire web --users users.txt")
  static final class Retire extends OnUser {
    @Override
    boolean change(UserFile file, Screen screen) {
      User user = existing(file);
      file.put(user.with(user.verifier().newest()));
      return user.verifier().hasOldPassword();
    }
  }

  @Command(
      name = "rights",
      description = "Replaces a user's rights.",
      footer = "%nExample:%n  virga admin user rights web kv,btree,attr --users users.txt")
  @SuppressWarnings("NullAway.Init") // picocli sets the parameter.
  static final class Rights extends OnUser {
    @Parameters(index = "1", paramLabel = "LIST", description = RIGHTS_HELP)
    String rights;

    @Override
    boolean change(UserFile file, Screen screen) {
      file.put(new User(name, existing(file).verifier(), User.parseRights(rights)));
      return true;
    }
  }

  @Command(
      name = "remove",
      description = "Removes a user, and ends the connections that logged in as it.",
      footer = "%nExample:%n  virga admin user remove web --users users.txt")
  static final class Remove extends OnUser {
    @Mixin Confirmation confirmation = new Confirmation();

    @Override
    boolean change(UserFile file, Screen screen) {
      confirmation.require("remove the user " + existing(file).name() + " from " + path);
      file.remove(name);
      return true;
    }
  }

  @Command(
      name = "list",
      description = "Lists the users and their rights.",
      footer = "%nExample:%n  virga admin user list --users users.txt")
  static final class Listing extends OnFile {
    @Override
    boolean change(UserFile file, Screen screen) {
      return false;
    }
  }
}
