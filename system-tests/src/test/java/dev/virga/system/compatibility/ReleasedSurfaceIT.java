package dev.virga.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Splitter;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Http;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.VirgaProcess;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiHasAccessModifier;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Whatever a program could rely on in the last release is still there. */
@Tag("long")
class ReleasedSurfaceIT {
  private static final Pattern RELEASED_CLASSES =
      Pattern.compile(
          "dev\\.virga\\.(engine\\.(api|store)\\.\\w+|node\\.Node(Config)?|router\\.Router(Config)?"
              + "|cluster\\.(ClusterConfig|ClusterException|Ring|Arcs|KetamaHash)"
              + "|transport\\.(ListenConfig|StartupException|security\\.Security))(\\$.*)?");

  private static final List<String> JSON_COMMANDS =
      List.of(
          "services",
          "status",
          "check",
          "locate p:k",
          "inspect p:k",
          "inspect p:t",
          "keys",
          "prefixes",
          "bigkeys",
          "stats",
          "config get");

  private final Build release = Build.lastRelease();

  @Test
  void classesAndTheirMembers() throws IOException {
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.getIgnoreMissingClasses().setIgnoreAllMissingClasses(true);
    List<JApiClass> released =
        new JarArchiveComparator(options)
            .compare(jarsOf(release), jarsOf(Build.CURRENT)).stream()
                .filter(type -> RELEASED_CLASSES.matcher(type.getFullyQualifiedName()).matches())
                .toList();

    assertThat(released).hasSizeGreaterThan(50);
    assertThat(released.stream().flatMap(ReleasedSurfaceIT::breaksIn)).isEmpty();
  }

  private static Stream<String> breaksIn(JApiClass type) {
    return Stream.of(List.of(type), type.getConstructors(), type.getMethods(), type.getFields())
        .<JApiCompatibility>flatMap(List::stream)
        .filter(part -> wasVisible((JApiHasAccessModifier) part))
        .flatMap(
            part ->
                part.getCompatibilityChanges().stream()
                    .filter(change -> !change.isBinaryCompatible() || !change.isSourceCompatible())
                    .map(
                        change ->
                            change.getType()
                                + " in "
                                + type.getFullyQualifiedName()
                                + ": "
                                + part));
  }

  /** A new member counts too: an abstract one breaks whoever implements the type. */
  private static boolean wasVisible(JApiHasAccessModifier part) {
    AccessModifier access = part.getAccessModifier().getOldModifier().orElse(AccessModifier.PUBLIC);
    return access == AccessModifier.PUBLIC || access == AccessModifier.PROTECTED;
  }

  /** Each flag's variable follows from its name. */
  @Test
  void commandsAndFlags() {
    assertThat(flagsOf(Build.CURRENT))
        .containsAll(flagsOf(release))
        .contains("virga_node --max-item-size", "virga_admin_flush --yes");
  }

  @Test
  void jsonFieldsStatisticsMetricsAndRoutes() throws IOException {
    Set<String> released = namesServedBy(release);

    assertThat(released).contains("node metric virga_items", "router route /status.json");
    assertThat(namesServedBy(Build.CURRENT)).containsAll(released);
  }

  private static List<JApiCmpArchive> jarsOf(Build build) throws IOException {
    try (Stream<Path> files = Files.list(build.libraries())) {
      return files
          .filter(file -> file.getFileName().toString().startsWith("virga-"))
          .map(file -> new JApiCmpArchive(file.toFile(), "0"))
          .toList();
    }
  }

  private static Set<String> flagsOf(Build build) {
    Set<String> flags = new TreeSet<>();
    String command = "";
    for (String line : build.run("completion").lines().toList()) {
      if (line.startsWith("function _picocli_")) {
        command = line.replaceFirst("function _picocli_(\\S+)\\(.*", "$1");
      } else if (line.matches(" *local (flag|arg)_opts=.*")) {
        String listed = line.substring(line.indexOf('=') + 1).replaceAll("[\"']", "");
        for (String flag : Splitter.on(' ').omitEmptyStrings().split(listed)) {
          flags.add(command + " " + flag);
        }
      }
    }
    return flags;
  }

  private static Set<String> namesServedBy(Build build) throws IOException {
    Set<String> names = new TreeSet<>();
    int zooKeeper = Ports.free();
    int routerHttp = Ports.free();
    int nodeHttp = Ports.free();
    String cluster = " -z " + Ports.address(zooKeeper) + " --service dev";
    try (VirgaProcess dev =
        build.start("dev --nodes 1 -p 0 --zk-port " + zooKeeper + " --http-port " + routerHttp)) {
      int router = dev.awaitReady();
      try (VirgaProcess node = build.start("node -p 0 --http-port " + nodeHttp + cluster)) {
        addServer(names, "node", node.awaitReady(), nodeHttp);
        addServer(names, "router", router, routerHttp);
        Client.ask(router, "set p:k 0 0 1|v|bop insert p:t 1 1 create 0 0 0|v");
        for (String command : JSON_COMMANDS) {
          addFields(names, command, build.run("admin " + command + " --json" + cluster));
        }
        addFields(
            names, "status.json", Http.fetch(loopback(routerHttp), "/status.json").substring(4));
      }
    }
    return names;
  }

  private static void addServer(Set<String> names, String kind, int port, int httpPort) {
    try (Client client = new Client(port)) {
      client.stats("").keySet().forEach(name -> names.add(kind + " stat " + name));
    }
    for (String route :
        List.of("/", "/status.css", "/status.js", "/status.json", "/healthz", "/readyz")) {
      if (!Http.fetch(loopback(httpPort), route).startsWith("404")) {
        names.add(kind + " route " + route);
      }
    }
    // Some appear only after a first collection or a first timed request.
    Http.fetch(loopback(httpPort), "/metrics")
        .lines()
        .filter(line -> line.matches("virga_(?!jvm_gc_pause|request_duration).*"))
        .forEach(line -> names.add(kind + " metric " + line.replaceFirst("[{ ].*", "")));
  }

  private static void addFields(Set<String> names, String source, String json) throws IOException {
    ObjectMapper mapper = new ObjectMapper();
    for (JsonNode value : mapper.readerFor(JsonNode.class).<JsonNode>readValues(json).readAll()) {
      addFields(names, source + " field ", value);
    }
  }

  private static void addFields(Set<String> names, String path, JsonNode value) {
    if (value.isArray()) {
      value.forEach(element -> addFields(names, path, element));
    }
    value
        .properties()
        .forEach(
            field -> {
              String name = path + "." + field.getKey().replaceFirst(".*:[0-9]+", "ADDRESS");
              names.add(name);
              addFields(names, name, field.getValue());
            });
  }

  private static InetSocketAddress loopback(int port) {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }
}
