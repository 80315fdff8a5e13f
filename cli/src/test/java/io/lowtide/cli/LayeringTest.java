package io.lowtide.cli;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.core.domain.properties.HasOwner.Predicates.With.owner;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.lowtide.avro.PolicyName;
import io.lowtide.leader.state.Server;
import java.time.Clock;
import java.time.Instant;
import java.util.Random;
import java.util.UUID;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class LayeringTest {
    private static final JavaClasses MAIN = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.lowtide");
    private static final String[] CORE = {
        "..leader.state..",
        "..leader.placement..",
        "..leader.policy..",
        "..leader.action..",
        "..leader.handover..",
        "..leader.federation..",
        "..leader.rule..",
        "..leader.goal..",
        "..leader.plan..",
        "..leader.failover..",
        "..leader.planner..",
        "..leader.core..",
        "..leader.condition..",
        "..leader.proposal..",
        "..leader.maintenance..",
        "io.lowtide.model..",
        "io.lowtide.sam.."
    };

    @Test
    void eachModuleUsesOnlyThoseBelowIt() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("schemas")
                .definedBy(
                        "io.lowtide.avro..",
                        "io.lowtide.serde..",
                        "io.lowtide.event..",
                        "io.lowtide.policy..",
                        "io.lowtide.client..",
                        "io.lowtide.http..")
                .layer("model")
                .definedBy("io.lowtide.model..")
                .layer("config")
                .definedBy("io.lowtide.config..")
                .layer("platforms")
                .definedBy("io.lowtide.platform..")
                .layer("producers")
                .definedBy("io.lowtide.sam..", "io.lowtide.agent..")
                .layer("leader")
                .definedBy("io.lowtide.leader..")
                .layer("console")
                .definedBy("io.lowtide.console..")
                .layer("replay")
                .definedBy("io.lowtide.replay..")
                .layer("service")
                .definedBy("io.lowtide.service..")
                .layer("cli")
                .definedBy("io.lowtide.cli..")
                .whereLayer("schemas")
                .mayNotAccessAnyLayer()
                .whereLayer("model")
                .mayNotAccessAnyLayer()
                .whereLayer("config")
                .mayOnlyAccessLayers("schemas", "model")
                .whereLayer("platforms")
                .mayOnlyAccessLayers("schemas", "model", "config")
                .whereLayer("producers")
                .mayOnlyAccessLayers("schemas", "model", "config", "platforms")
                .whereLayer("leader")
                .mayOnlyAccessLayers("schemas", "model")
                .whereLayer("console")
                .mayOnlyAccessLayers("schemas", "model")
                .whereLayer("service")
                .mayOnlyBeAccessedByLayers("cli")
                .whereLayer("cli")
                .mayNotBeAccessedByAnyLayer()
                .ensureAllClassesAreContainedInArchitecture()
                .check(MAIN);
    }

    @Test
    void noPackagesFormACycle() {
        slices().matching("io.lowtide.(**)").should().beFreeOfCycles().check(MAIN);
    }

    @Test
    void platformsKnowNoEventsOrDecisions() {
        noClasses()
                .that()
                .resideInAPackage("io.lowtide.platform..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.lowtide.avro..")
                .check(MAIN);
    }

    @Test
    void inTheLeaderOnlyAPolicyKnowsWhichPolicyItIs() {
        noClasses()
                .that()
                .resideInAPackage("..leader..")
                .and()
                .resideOutsideOfPackage("..leader.policy..")
                .should()
                .accessClassesThat()
                .belongToAnyOf(PolicyName.class)
                .check(MAIN);
    }

    @Test
    void onlyTheStatusReadsTextThatIsKeptForDisplay() {
        noClasses()
                .that()
                .doNotHaveSimpleName("ServerExplanations")
                .should()
                .callMethod(Server.class, "statusText")
                .check(MAIN);
    }

    @Test
    void goalsAndRulesIssueNothingAndWriteNoStatus() {
        noClasses()
                .that()
                .resideInAnyPackage("..leader.goal..", "..leader.rule..", "..leader.plan..", "..leader.placement..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..leader.action..", "..leader.planner..")
                .orShould()
                .callMethodWhere(target(nameMatching("set[A-Z].*|record[A-Z].*|edit|put"))
                        .and(target(owner(resideInAPackage("..leader.state..")))))
                .check(MAIN);
    }

    @Test
    void theCoreHasNoKafkaNoFilesNoClockAndNoRandomness() {
        noClasses()
                .that()
                .resideInAnyPackage(CORE)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.apache.kafka..",
                        "java.nio.file..",
                        "java.net..",
                        "java.util.concurrent..",
                        "io.lowtide.client..")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(Random.class, UUID.class, Clock.class)
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .orShould()
                .callMethod(System.class, "nanoTime")
                .orShould()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethod(Math.class, "random")
                .check(MAIN);
    }

    @Test
    void everyPackageIsCheckedForNulls() {
        classes()
                .that()
                .resideOutsideOfPackage("io.lowtide.avro..")
                .and()
                .haveSimpleName("package-info")
                .should()
                .beAnnotatedWith(NullMarked.class)
                .check(MAIN);
        assertThat(MAIN.stream()
                        .map(type -> type.getPackageName())
                        .filter(name -> !name.startsWith("io.lowtide.avro"))
                        .distinct())
                .allMatch(name -> MAIN.contain(name + ".package-info"));
    }
}
