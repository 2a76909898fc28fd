package dev.virga.admin;

import dev.virga.protocol.Right;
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
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "user",
    description = "Manages a file of users. Servers follow it without a restart.",
    footer =
        "%nThe rights are kv, list, set, map, btree, attr, scan, flush and admin, which together are 'all'; and cluster, for routers and nodes.",
    subcommands = {
      UserCommand.Add.class,
      UserCommand.Password.class,
      UserCommand.Rights.class,
      UserCommand.Remove.class,
      UserCommand.Listing.class
    })
final class UserCommand {
  private static final String RIGHTS_HELP = "A list such as kv,btree or all,cluster.";

  private record Shown(String name, List<String> rights) {}

  /** Reads the file, perhaps changes it, and lists the users. */
  @SuppressWarnings("NullAway.Init") // picocli sets the option.
  abstract static class OnFile extends Subcommand {
    @Option(
        names = "--users",
        required = true,
        paramLabel = "FILE",
        description = "The file; or set VIRGA_USERS.")
    Path path;

    /** Tells whether it changed anything. */
    abstract boolean change(UserFile file);

    @Override
    final boolean run(Screen screen) {
      try {
        UserFile file =
            this instanceof Add && !Files.exists(path) ? UserFile.empty() : UserFile.read(path);
        if (change(file)) {
          file.write(path);
        }
        Table table = new Table("USER", "RIGHTS");
        file.users().values().forEach(user -> table.add(user.name(), user.rightsList()));
        List<Shown> users =
            file.users().values().stream()
                .map(
                    user ->
                        new Shown(
                            user.name(),
                            user.rights().stream().sorted().map(Right::toString).toList()))
                .toList();
        screen.show(Map.of("users", users), () -> screen.print(table));
        return true;
      } catch (FileSystemException e) {
        throw new AdminException("cannot write " + path + "; check its directory and permissions");
      } catch (IOException e) {
        throw new AdminException(String.valueOf(e.getMessage()));
      }
    }
  }

  /** A change to one user. */
  @SuppressWarnings("NullAway.Init") // picocli sets the parameter.
  abstract static class OnUser extends OnFile {
    @Parameters(index = "0", paramLabel = "NAME", description = "The user.")
    String name;

    final User existing(UserFile file) {
      User user = file.users().get(name);
      if (user == null) {
        throw new AdminException("there is no user " + name + " in " + path);
      }
      return user;
    }

    final Verifier newVerifier() {
      return Verifier.of(options().login.password("New password for " + name, true));
    }
  }

  @Command(
      name = "add",
      description =
          "Adds a user. The password comes from --password-file, VIRGA_PASSWORD or a prompt.",
      footer = "%nExample:%n  virga admin user add web --rights kv,btree --users users.txt")
  static final class Add extends OnUser {
    @Option(names = "--rights", paramLabel = "LIST", description = RIGHTS_HELP + " (default: all)")
    String rights = "all";

    @Override
    boolean change(UserFile file) {
      if (file.users().containsKey(name)) {
        throw new AdminException(
            "the user " + name + " exists; use 'user password' or 'user rights'");
      }
      Set<Right> granted = User.parseRights(rights);
      file.put(new User(name, newVerifier(), granted));
      return true;
    }
  }

  @Command(
      name = "password",
      aliases = "passwd",
      description = "Changes a user's password.",
      footer = "%nExample:%n  virga admin user password web --users users.txt")
  static final class Password extends OnUser {
    @Override
    boolean change(UserFile file) {
      Set<Right> rights = existing(file).rights();
      file.put(new User(name, newVerifier(), rights));
      return true;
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
    boolean change(UserFile file) {
      file.put(new User(name, existing(file).verifier(), User.parseRights(rights)));
      return true;
    }
  }

  @Command(
      name = "remove",
      description = "Removes a user, whose open connections lose all rights.",
      footer = "%nExample:%n  virga admin user remove web --users users.txt")
  static final class Remove extends OnUser {
    @Mixin Confirmation confirmation = new Confirmation();

    @Override
    boolean change(UserFile file) {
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
    boolean change(UserFile file) {
      return false;
    }
  }
}
