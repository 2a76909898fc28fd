package dev.virga.dist;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Dependencies point one way. */
class ArchitectureTest {
  private static final JavaClasses VIRGA =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.virga");

  private static final String ENGINE_INTERNALS =
      "memory tree item reclaim operation smget transfer"
          .replaceAll("\\w+", "dev.virga.engine.$0..");
  private static final String ZOOKEEPER = "org.apache.zookeeper.. org.apache.curator..";

  @ParameterizedTest
  @CsvSource({
    "engine, protocol cluster transport node router admin bench dist",
    "protocol, cluster transport node router admin bench dist",
    "cluster, engine protocol transport node router admin bench dist",
    "transport, node router admin bench dist",
    "node, router admin bench dist",
    "router, node admin bench dist"
  })
  void aModuleKnowsNothingOfThoseAfterIt(String module, String strangers) {
    forbid("dev.virga." + module + "..", strangers.replaceAll("\\w+", "dev.virga.$0.."));
  }

  @ParameterizedTest
  @ValueSource(strings = {"engine.api", "protocol", "transport", "router"})
  void onlyTheNodeTouchesTheStore(String module) {
    forbid("dev.virga." + module + "..", "dev.virga.engine.store.. " + ENGINE_INTERNALS);
  }

  @ParameterizedTest
  @CsvSource({
    "engine, api memory tree item reclaim operation smget transfer store",
    "admin, output option connect shell command .",
    "protocol, io command codec text.reply meta text.request text binary resp .",
    "cluster, ring . znode membership",
    "transport, security . socket http serve link metrics warmup",
    "router, backend fanout status execute .",
    "node, stats diagnostics handover role admin execute ."
  })
  void aPackageUsesOnlyThoseBeforeIt(String module, String inOrder) {
    List<String> packages =
        Stream.of(inOrder.split(" ", -1))
            .map(name -> "dev.virga." + module + (name.equals(".") ? "" : "." + name))
            .toList();
    for (int i = 0; i < packages.size() - 1; i++) {
      forbid(packages.get(i), String.join(" ", packages.subList(i + 1, packages.size())));
    }
  }

  @Test
  void theEngineKnowsNoNetwork() {
    forbid("dev.virga.engine..", "io.netty.. java.net.. " + ZOOKEEPER);
  }

  @ParameterizedTest
  @ValueSource(strings = {"protocol", "transport", "node", "router"})
  void onlyTheClusterModuleIsZooKeepersClient(String module) {
    forbid("dev.virga." + module + "..", ZOOKEEPER);
  }

  @Test
  void nothingUsesTheJdksInternals() {
    forbid("dev.virga..", "sun.. jdk.internal..");
  }

  private static void forbid(String subject, String packages) {
    noClasses()
        .that()
        .resideInAPackage(subject)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages.split(" ", -1))
        .check(VIRGA);
  }
}
