package dev.virga.dist;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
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

  private static final String STORE =
      "dev.virga.engine.store.. dev.virga.engine.tree.. dev.virga.engine.memory..";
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
    forbid("dev.virga." + module + "..", STORE);
  }

  @Test
  void theEngineIsLayeredAndKnowsNoNetwork() {
    forbid("dev.virga.engine..", "io.netty.. java.net.. " + ZOOKEEPER);
    forbid("dev.virga.engine.memory..", "dev.virga.engine.tree.. dev.virga.engine.store..");
    forbid("dev.virga.engine.tree..", "dev.virga.engine.store..");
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
