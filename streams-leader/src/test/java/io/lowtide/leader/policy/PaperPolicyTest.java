package io.lowtide.leader.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.AppClass;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClassChange;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FrequencyStep;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.ServerStatus;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PaperPolicyTest extends TinyCluster {
    @Test
    void thePapersFourServersEndAsTwoAtEightyPercent() {
        server("a", app("w", 700));
        server("b", app("x", 500));
        server("c", app("y", 300));
        server("d", app("z", 100));
        profiles.values().forEach(profile -> profile.setBounds(new RegionBounds(0.2, 0.35, 0.8, 0.85)));
        begin(PolicyName.PAPER);
        run(6);
        assertThat(said()).containsExactly("MIGRATE z a", "SLEEP d", "MIGRATE y b", "SLEEP c");
        assertThat(servers.values())
                .extracting(ServerStatus::getServerId, ServerStatus::getDemandMhz, ServerStatus::getPower)
                .containsExactly(
                        tuple("a", 800.0, PowerState.AWAKE),
                        tuple("b", 800.0, PowerState.AWAKE),
                        tuple("c", 0.0, PowerState.ASLEEP),
                        tuple("d", 0.0, PowerState.ASLEEP));
        assertThat(status.getWatts()).isEqualTo(360);
        assertThat(status.getAllAwakeWatts()).isEqualTo(560);
    }

    @Test
    void theWindowFollowsAnApplicationAcrossAMove() {
        AppLoad rising = app("x", 100);
        rising.getTraits().setPeakGrowthMhzPerSecond(20.0 / 60);
        server("a", rising);
        server("b", app("y", 400));
        begin(PolicyName.NONE);
        for (double mhz : new double[] {110, 130, 125, 150}) {
            rising.setCpuMhz(mhz);
            if (mhz == 130) {
                command(CommandKind.DRAIN, "a");
            }
            run(1);
        }
        assertThat(hostOf("x")).isEqualTo("b");
        assertThat(read(TOPICS.appClasses(), ClassChanges.class))
                .flatExtracting(ClassChanges::getChanges)
                .last()
                .isEqualTo(new ClassChange("x", AppClass.RI, 150.0, 50.0));
        assertThat(status.getAppsByClass()).containsExactly(1, 0, 1, 0, 0);
    }

    /** λ·τ is 20 MHz, and the targets have 130, 160, 205, 215 and 300 MHz free in their optimal regions. */
    @ParameterizedTest
    @CsvSource({"120, t5", "180, t4", "200, t3", "220, t3", "280, t1"})
    void eachClassGetsATargetWithRoomForItsFuture(double earlierMhz, String target) {
        AppLoad moving = app("x", earlierMhz);
        moving.getTraits().setPeakGrowthMhzPerSecond(20.0 / 60);
        server("source", moving);
        List<Integer> free = List.of(130, 160, 205, 215, 300);
        // Each target's own worst case rules out the preference for one that will not warn.
        IntStream.range(0, 5)
                .forEach(index -> server(
                        "t" + (index + 1),
                        new AppLoad(
                                "y" + index,
                                675.0 - free.get(index),
                                0.0,
                                0.0,
                                new AppTraits(9.0, null, null, null, null))));
        settings.setLowWarnings(1000);
        rules("x").setPinned(true);
        begin(PolicyName.PAPER);
        run(4);
        moving.setCpuMhz(200.0);
        rules("x");
        configure();
        interval();
        assertThat(said()).containsExactly("MIGRATE x " + target);
    }

    @Test
    void aCycleInTheOptimalRegionResetsTheWarnings() {
        server("a", app("x", 400), app("y", 300));
        server("b", app("z", 350));
        begin(PolicyName.PAPER);
        run(2);
        awake.get("a").get("x").setCpuMhz(300.0);
        run(1);
        awake.get("a").get("x").setCpuMhz(400.0);
        run(2);
        assertThat(said()).isEmpty();
        run(1);
        assertThat(said()).containsExactly("MIGRATE y b");
    }

    @Test
    void anImperativeRequestIsAnsweredAtOnceWithWhatItOffered() {
        server("a", app("x", 300), app("y", 300), app("z", 300));
        server("b", app("w", 350));
        begin(PolicyName.PAPER);
        send(new ImperativeRequest("a", RequestKind.SCALE, 900.0, List.of("y")));
        assertThat(said()).containsExactly("MIGRATE y b");
        assertThat(last().getExplanation())
                .isEqualTo(
                        "Move y (300 MHz) from a to b: a may reach 900 MHz within two intervals, and its optimal region ends at 675 MHz; b will be at 65% of 1000 MHz.");
        assertThat(last())
                .extracting(Decision::getId, Decision::getSourceServerId, Decision::getExpiresMs)
                .containsExactly("replay-1", "a", nowMs + 900_000);
    }

    @Test
    void overloadWakesTheWeakestServerThatFitsAndMovesOnlyOnceItIsAwake() {
        server("a", app("x", 800), app("y", 100));
        sleeper("large").setCpuMhz(4000);
        sleeper("small").setCpuMhz(800);
        sleeper("tiny").setCpuMhz(100);
        rules("x").setPinned(true);
        begin(PolicyName.PAPER);
        interval();
        assertThat(said()).startsWith("WAKE small").doesNotContain("MIGRATE y small");
        obey();
        assertThat(hostOf("y")).isEqualTo("small");
    }

    @Test
    void withNoOptimalTargetAServerInR5IsRelievedIntoR4AndIsThenStillShortOfRoom() {
        server("a", app("x", 900), app("y", 150));
        server("b", app("z", 650));
        begin(PolicyName.PAPER);
        run(3);
        assertThat(said()).containsExactly("ESCALATE a", "MIGRATE y b", "ESCALATE a");
        assertThat(status.getConditionsByKind()).containsOnlyKeys("OVERLOAD", "SHORT_OF_CPU");
    }

    @Test
    void anEvacuationIsAllOrNothing() {
        server("a", app("x", 100), app("y", 100));
        server("b", app("z", 550));
        begin(PolicyName.PAPER);
        run(3);
        assertThat(said()).isEmpty();
        assertThat(why("a"))
                .isEqualTo("Awake: among the servers in use, no server has CPU room for y (100 MHz, 100 MiB).");
    }

    @Test
    void onlyASmallerServerIsWokenInOrderToEmptyAnother() {
        server("a", app("x", 200));
        sleeper("equal");
        begin(PolicyName.PAPER);
        run(3);
        assertThat(said()).isEmpty();
        sleeper("small").setCpuMhz(400);
        send(profiles.get("small"));
        run(3);
        assertThat(said()).containsExactly("WAKE small", "MIGRATE x small", "SLEEP a");
    }

    @Test
    void aDivisibleApplicationGetsAReplicaAndLosesItWhenDemandFalls() {
        AppLoad web = app("web", 900);
        web.setTraits(new AppTraits(0.0, 30.0, 5.0, null, null));
        server("a", web);
        server("b").setNeverSleep(true);
        begin(PolicyName.PAPER);
        run(1);
        assertThat(last())
                .extracting(Decision::getKind, Decision::getReplicaId, Decision::getServerId, Decision::getCpuMhz)
                .containsExactly(DecisionKind.SCALE_OUT, "web~2", "b", 450.0);
        web.setCpuMhz(250.0);
        awake.get("b").put("web~2", new AppLoad("web~2", 250.0, 900.0, 100.0, null));
        interval();
        assertThat(last())
                .extracting(Decision::getKind, Decision::getReplicaId, Decision::getServerId)
                .containsExactly(DecisionKind.SCALE_IN, "web~2", "b");
    }

    @Test
    void admissionStopsAtEightyPercentOfRunningAndSleepingServers() {
        server("a", app("x", 650));
        server("b", app("y", 650));
        server("c", app("z", 650));
        sleeper("d");
        begin(PolicyName.PAPER);
        admit("fits", 650, 0);
        admit("exact", 600, 0);
        admit("over", 601, 0);
        admit("x", 1, 0);
        admit("fits", 650, 0);
        obey();
        assertThat(decisions)
                .extracting(Decision::getKind, Decision::getAppId, Decision::getReason)
                .containsExactly(
                        tuple(DecisionKind.WAKE, null, ReasonCode.ADMISSION),
                        tuple(DecisionKind.REJECT, "exact", ReasonCode.NO_TARGET),
                        tuple(DecisionKind.REJECT, "over", ReasonCode.CLUSTER_FULL),
                        tuple(DecisionKind.REJECT, "x", ReasonCode.ALREADY_RUNNING),
                        tuple(DecisionKind.ADMIT, "fits", ReasonCode.ADMISSION));
    }

    @Test
    void aServerWakesAtFullSpeed() {
        server("a", app("x", 350))
                .setFrequencySteps(List.of(new FrequencyStep(1000, 0.6, 0.5), new FrequencyStep(2000, 1.0, 1.0)));
        settings.setMinAwakeServers(0);
        begin(PolicyName.PAPER);
        run(1);
        awake.get("a").clear();
        send(new ApplicationStopped("x"));
        run(1);
        admit("y", 650, 0);
        obey();
        assertThat(said()).containsExactly("SET_FREQUENCY a", "SLEEP a", "WAKE a", "ADMIT y a");
        assertThat(last().getExplanation()).endsWith("65% of 1000 MHz.");
    }

    @Test
    void aServerStepsDownWhileItStaysOptimalAndUpRatherThanMove() {
        server("a", app("x", 200), app("y", 150))
                .setFrequencySteps(List.of(
                        new FrequencyStep(600, 0.4, 0.5),
                        new FrequencyStep(1000, 0.6, 0.9),
                        new FrequencyStep(2000, 1.0, 1.0)));
        server("b").setNeverSleep(true);
        begin(PolicyName.PAPER);
        run(1);
        // At 0.6 it would draw 0.9 × 158 W against 135 W, and at 0.4 it would leave its optimal region.
        assertThat(said()).isEmpty();
        profiles.get("a").getFrequencySteps().get(1).setPowerShare(0.7);
        send(profiles.get("a"));
        run(2);
        assertThat(decisions).extracting(Decision::getFrequencyMhz).containsExactly(1000);
        assertThat(servers.get("a"))
                .extracting(ServerStatus::getCapacityMhz, ServerStatus::getRegion)
                .containsExactly(600.0, 3);
        awake.get("a").get("x").setCpuMhz(400.0);
        report("a");
        send(new ImperativeRequest("a", RequestKind.SCALE, 550.0, List.of("x")));
        assertThat(decisions).extracting(Decision::getFrequencyMhz).containsExactly(1000, 2000);
    }
}
