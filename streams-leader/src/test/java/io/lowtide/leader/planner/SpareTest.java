package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Trust;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** N+1 by what could really restart. Each server has 1,000 MiB. */
class SpareTest extends TinyCluster {
    @BeforeEach
    void keepASpare() {
        settings.setSpareServers(1);
        settings.setMoveWhPerGib(0.0);
        settings.setPowerCycleWh(0.0);
    }

    @Test
    void threeThatMustBeApartKeepFourServersOnAndNothingMoves() {
        rules("x", "y", "z").setAntiAffinityGroups(List.of("etcd"));
        server("a", app("x", 10));
        server("b", app("y", 10));
        server("c", app("z", 10));
        server("d");
        server("e");
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(said()).containsExactly("SLEEP d");
        assertThat(awake).hasSize(4);
        assertThat(status.getFailover()).isEqualTo(new FailoverStatus(1, 0, List.of(), 0));
    }

    @Test
    void theSleeperWithTheRequiredLabelIsWoken() {
        rules("proxy").setRequiredLabels(List.of("dmz"));
        server("a", app("proxy", 10)).setLabels(List.of("dmz"));
        server("b").setNeverSleep(true);
        sleeper("c");
        sleeper("d").setLabels(List.of("dmz"));
        begin(PolicyName.ADAPTIVE);
        interval();
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("proxy");
        obey();
        run(10);
        assertThat(said()).containsExactly("WAKE d");
        assertThat(last().getExplanation()).contains("proxy would have nowhere to restart after the loss of 1 server");
        assertThat(why("d")).contains("without it, proxy would have nowhere to restart");
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @Test
    void freeMemoryIsGatheredOnOneServerWhereNoneSleeps() {
        server("a", app("db", 10, 800));
        server("b", app("x", 10, 300));
        server("c", app("y", 10, 300));
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(said()).containsExactly("MIGRATE x c");
        assertThat(last().getReason()).isEqualTo(ReasonCode.SPARE_CAPACITY);
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @Test
    void aGuestThatNoOtherServerCouldTakeIsNamedOnceAndKeepsNoServerOn() {
        rules("gpu").setRequiredLabels(List.of("gpu"));
        server("a", app("gpu", 10), app("x", 10)).setLabels(List.of("gpu"));
        server("b");
        server("c");
        begin(PolicyName.ADAPTIVE);
        run(30);
        assertThat(said()).containsExactly("ESCALATE a", "SLEEP b");
        assertThat(decisions.get(0).getExplanation())
                .contains("gpu would have nowhere to restart", "required label gpu");
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("gpu");
    }

    @Test
    void anAdmissionLeavesTheRoomThatALargeGuestNeeds() {
        server("a", app("db", 10, 800));
        server("b", app("x", 500, 150));
        server("c", app("y", 10, 400));
        begin(PolicyName.ADAPTIVE);
        interval();
        admit("new", 10, 300);
        assertThat(said()).containsExactly("ADMIT new c");
    }

    @Test
    void whereTwoSparesCannotBeHadTheOneThatWorksIsKept() {
        settings.setSpareServers(2);
        server("a", app("x", 10, 900));
        server("b", app("y", 10, 900));
        server("c", app("z", 10, 900));
        server("d");
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(said()).allMatch(text -> text.startsWith("ESCALATE")).isNotEmpty();
    }

    @Test
    void theSleeperThatTakesAWholeAffinityGroupIsWoken() {
        rules("x", "y").setAffinityGroup("pair");
        server("a", app("x", 10, 400), app("y", 10, 400));
        server("b").setMemoryMib(100.0);
        profiles.get("b").setNeverSleep(true);
        sleeper("c").setMemoryMib(500.0);
        sleeper("d");
        begin(PolicyName.ADAPTIVE);
        run(5);
        assertThat(said()).containsExactly("WAKE d");
    }

    @Test
    void twoServersAtSeventyPercentAreNotProtected() {
        server("a", app("w", 350), app("x", 350));
        server("b", app("y", 350), app("z", 350));
        begin(PolicyName.NONE);
        run(2);

        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("w", "x", "y", "z");
    }

    @Test
    void cpuThatIsFreeOnlyInSumTakesAWake() {
        server("a", app("x", 600));
        server("b", app("y", 600));
        server("c", app("z", 600));
        sleeper("d");
        begin(PolicyName.ADAPTIVE);
        run(10);

        assertThat(said()).containsExactly("WAKE d");
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @Test
    void demandThatWaversAroundTheLimitWakesAServerOnce() {
        server("a", app("x", 490));
        server("b", app("y", 490));
        sleeper("c");
        begin(PolicyName.ADAPTIVE);
        for (int wave = 0; wave < 20; wave++) {
            double mhz = wave % 2 == 0 ? 510 : 490;
            awake.get(hostOf("x")).put("x", app("x", mhz));
            awake.get(hostOf("y")).put("y", app("y", mhz));
            run(5);
        }

        assertThat(said()).containsExactly("WAKE c");
    }

    @Test
    void itDoesNotHoldWhileAServerWithGuestsIsSilent() {
        server("a", app("x", 10));
        server("b", app("y", 10));
        server("c");
        begin(PolicyName.NONE);
        run(2);
        assertThat(status.getFailover().getUnprotected()).isZero();

        awake.remove("a");
        run(10);

        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("x");
    }

    @Test
    void allOfTheAdviceToSwitchOffCanBeTaken() {
        rules("proxy").setRequiredLabels(List.of("dmz"));
        server("a", app("proxy", 10)).setLabels(List.of("dmz"));
        server("b").setNeverSleep(true);
        server("c").setLabels(List.of("dmz"));
        server("d").setLabels(List.of("dmz"));
        profiles.values().forEach(profile -> profile.setTrust(Trust.MOVE));
        begin(PolicyName.ADAPTIVE);
        run(10);

        assertThat(why("c")).contains("switching it off would save");
        assertThat(why("d")).contains("proxy would have nowhere to restart");
    }
}
