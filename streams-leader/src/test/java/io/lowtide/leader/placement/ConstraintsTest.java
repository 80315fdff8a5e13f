package io.lowtide.leader.placement;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.leader.testing.TinyCluster;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class ConstraintsTest extends TinyCluster {
    enum Route {
        ADMISSION,
        RELIEF,
        CONSOLIDATION,
        DRAIN
    }

    @ParameterizedTest
    @MethodSource("everyRuleOnEveryRoute")
    void aRuleKeepsAnApplicationOffTheOnlyTarget(PolicyName policy, Route route, String rule) {
        ServerProfile target = server("b", app("resident", 360, 500));
        rules("resident").setPinned(true);
        if (route == Route.RELIEF) {
            server("a", app("x", 200, 400), app("hog", 850, 0));
            rules("hog").setPinned(true);
        } else if (route != Route.ADMISSION) {
            server("a", app("x", 200, 400)).setNeverSleep(route == Route.DRAIN);
        }
        switch (rule) {
            case "memory" -> settings.setMemoryReserveMib(101);
            case "required label gpu" -> {
                rules("x").setRequiredLabels(List.of("gpu"));
                Optional.ofNullable(profiles.get("a")).ifPresent(profile -> profile.setLabels(List.of("gpu")));
            }
            case "anti-affinity group db" -> {
                rules("x").setAntiAffinityGroups(List.of("db"));
                settings.getApplications().get("resident").setAntiAffinityGroups(List.of("db"));
            }
            default -> {
                target.setMemoryMib(600.0);
                settings.setMemoryOvercommitRatio(1.5);
            }
        }
        begin(policy);
        if (route == Route.ADMISSION) {
            admit("x", 200, 400);
        }
        if (route == Route.DRAIN) {
            command(CommandKind.DRAIN, "a");
        }
        run(3);
        assertThat(hostOf("x").equals("b")).isEqualTo(rule.equals("none"));
        if (!rule.equals("none")) {
            assertThat(
                            route == Route.CONSOLIDATION
                                    ? why("a")
                                    : decisions.get(0).getExplanation())
                    .contains("ruled out by " + rule);
        }
    }

    static Stream<Arguments> everyRuleOnEveryRoute() {
        return Stream.of(PolicyName.ADAPTIVE, PolicyName.PAPER)
                .flatMap(policy -> Arrays.stream(Route.values())
                        .flatMap(route -> Stream.of("none", "memory", "required label gpu", "anti-affinity group db")
                                .map(rule -> Arguments.of(policy, route, rule))));
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void memoryStaysReservedOnTheSourceUntilAMoveIsDone(PolicyName policy) {
        server("a", app("x", 600, 900), app("hog", 500, 0));
        server("b").setNeverSleep(true);
        rules("hog").setPinned(true);
        rules("late").setRequiredLabels(List.of("old"));
        profiles.get("a").setLabels(List.of("old"));
        profiles.get("a").setCpuMhz(1050);
        begin(policy);
        interval();
        assertThat(said()).containsExactly("MIGRATE x b");
        admit("late", 10, 200);
        assertThat(last().getKind()).isEqualTo(DecisionKind.REJECT);
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void aDrainMovesWhatItCanNamesWhatBlocksItAndCanBeUndone(PolicyName policy) {
        server("a", app("x", 100), app("stuck", 300));
        server("b", app("y", 400)).setNeverSleep(true);
        rules("stuck").setPinned(true);
        begin(policy);
        command(CommandKind.DRAIN, "a");
        run(3);
        assertThat(said()).containsExactlyInAnyOrder("MIGRATE x b", "ESCALATE a");
        assertThat(why("a")).isEqualTo("Drain blocked: stuck is pinned.");
        admit("big", 340, 900);
        assertThat(last().getKind()).isEqualTo(DecisionKind.REJECT);
        command(CommandKind.UNDRAIN, "a");
        admit("bigToo", 340, 900);
        assertThat(said()).endsWith("ADMIT bigToo a");
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void anAffinityGroupIsJoinedMovesAsOneAndTakesInNewMembers(PolicyName policy) {
        server("a", app("x", 200), app("filler", 200)).setNeverSleep(true);
        server("b", app("y", 100)).setNeverSleep(true);
        server("c").setNeverSleep(true);
        rules("x", "y", "z").setAffinityGroup("shop");
        begin(policy);
        run(2);
        admit("z", 50, 0);
        obey();
        assertThat(Stream.of("x", "y", "z").map(this::hostOf).distinct()).hasSize(1);
        String first = hostOf("x");
        command(CommandKind.DRAIN, first);
        run(2);
        assertThat(Stream.of("x", "y", "z").map(this::hostOf).distinct())
                .hasSize(1)
                .doesNotContain(first);
    }

    @ParameterizedTest
    @CsvSource({
        "ADAPTIVE, 3, 0, 3, minAwakeServers",
        "PAPER, 3, 0, 3, minAwakeServers",
        "ADAPTIVE, 1, 1, 2, spareServers",
        "PAPER, 1, 2, 3, spareServers"
    })
    void spareServersStayAwakeAndAreWokenWhenOneFallsSilent(
            PolicyName policy, int least, int spare, int expected, String setting) {
        server("a", app("x", 500));
        Stream.of("b", "c", "d", "e").forEach(this::server);
        settings.setMinAwakeServers(least);
        settings.setSpareServers(spare);
        begin(policy);
        run(3);
        assertThat(awake).hasSize(expected);
        assertThat(why("e")).contains(setting);
        awake.remove("e");
        run(4);
        assertThat(awake).hasSize(expected);
        assertThat(last().getReason()).isEqualTo(ReasonCode.SPARE_CAPACITY);
    }

    @ParameterizedTest
    @CsvSource({"ADAPTIVE, 0, 1", "ADAPTIVE, 180000, 2", "PAPER, 0, 1", "PAPER, 180000, 2"})
    void roomIsKeptForGrowthDuringAWake(PolicyName policy, long wakeMs, int expected) {
        AppLoad rising = app("x", 500);
        rising.setSizeMhz(1000.0);
        rising.getTraits().setPeakGrowthMhzPerSecond(3.0);
        server("a", rising);
        server("b").setWakeMs(wakeMs);
        begin(policy);
        run(3);
        assertThat(awake).hasSize(expected);
    }

    @ParameterizedTest
    @CsvSource({"ADAPTIVE, 1, 9", "PAPER, 1, 9", "ADAPTIVE, 9, 1", "PAPER, 9, 1"})
    void movesWaitForASlotAndReliefTakesItFirst(PolicyName policy, int perServer, int perCluster) {
        server("a", app("x", 30), app("y", 30), app("z", 30));
        server("b", app("w", 350)).setNeverSleep(true);
        server("c", app("hog", 600), app("small", 60)).setLabels(List.of("big"));
        rules("hog").setPinned(true);
        profiles.get("b").setLabels(List.of("gpu"));
        rules("x", "y", "z").setRequiredLabels(List.of("gpu"));
        profiles.get("a").setLabels(List.of("gpu"));
        settings.setMaxMigrationsPerServer(perServer);
        settings.setMaxMigrationsPerCluster(perCluster);
        begin(policy);
        interval();
        assertThat(said()).containsExactly("MIGRATE x b");
        awake.get("c").get("hog").setCpuMhz(1500.0);
        interval();
        interval();
        obey();
        assertThat(said())
                .filteredOn(text -> text.startsWith("MIGRATE"))
                .containsExactly("MIGRATE x b", "MIGRATE small b", "MIGRATE y b", "MIGRATE z b");
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void consolidationWaitsForItsHoursForAResumeAndForTheLeastTimeAwake(PolicyName policy) {
        server("a", app("x", 100));
        server("b", app("y", 400)).setNeverSleep(true);
        settings.setMinAwakeSeconds(120);
        settings.setTimeZone("Etc/GMT-1");
        settings.setConsolidationHours(List.of("01:04-02:00"));
        begin(policy);
        run(1);
        assertThat(why("a")).contains("minAwakeSeconds");
        assertThat(why("b")).contains("neverSleep");
        run(2);
        assertThat(why("a")).contains("consolidationHours");
        command(CommandKind.PAUSE, null);
        run(2);
        assertThat(why("a")).contains("paused");
        assertThat(said()).isEmpty();
        command(CommandKind.RESUME, null);
        run(2);
        assertThat(said()).containsExactly("MIGRATE x b", "SLEEP a");
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void aMovedApplicationRestsAndASleepingServerIsLeftAsleepForAWhile(PolicyName policy) {
        server("a", app("x", 100));
        server("b", app("y", 400));
        settings.setRestSeconds(600);
        settings.setMinAsleepSeconds(300);
        begin(policy);
        run(2);
        command(CommandKind.DRAIN, "b");
        run(10);
        assertThat(decisions)
                .extracting(decision -> decision.getKind() + " " + (decision.getTimeMs() - 86_400_000) / 60_000)
                .containsExactly("MIGRATE 1", "SLEEP 2", "WAKE 7", "MIGRATE 7", "MIGRATE 11");
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void steadyLoadSettlesToNoDecisions(PolicyName policy) {
        Random random = new Random(7);
        IntStream.range(0, 8)
                .forEach(index -> server(
                        "s" + index,
                        IntStream.range(0, 4)
                                .mapToObj(app -> app(index + "-" + app, 10 + random.nextInt(160), 10))
                                .toArray(AppLoad[]::new)));
        begin(policy);
        run(120);
        int made = decisions.size();
        run(240);
        assertThat(awake.size()).isLessThan(7);
        assertThat(decisions).hasSize(made);
    }
}
