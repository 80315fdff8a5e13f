package io.lowtide.leader.action;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.Tick;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ActionLifecycleTest extends TinyCluster {
    private void lightAndBusy() {
        server("a", app("x", 100));
        server("b", app("y", 400)).setNeverSleep(true);
        begin(PolicyName.ADAPTIVE);
    }

    @Test
    void emptyServerSleepsOnlyAfterItsLastMigrationLandsAndItSaysSo() {
        lightAndBusy();
        interval();
        interval();
        assertThat(said()).containsExactly("MIGRATE x b");
        obey();
        send(new Tick(false));
        assertThat(said()).hasSize(1);
        report("a");
        send(new Tick(false));
        assertThat(said()).endsWith("SLEEP a");
    }

    @Test
    void adviceThatNoOneTakesComesEverMoreRarelyAndDoesNotPileUp() {
        lightAndBusy();
        for (int minute = 0; minute < 240; minute++) {
            interval();
            assertThat(status.getPendingActions()).isLessThanOrEqualTo(1);
        }
        assertThat(decisions)
                .extracting(decision -> (decision.getTimeMs() - 86_400_000) / 60_000)
                .containsExactly(1L, 35L, 84L, 163L);
    }

    @Test
    void aRefusalFreesTheReservationAndAnotherTargetIsTried() {
        server("c", app("z", 300)).setNeverSleep(true);
        lightAndBusy();
        interval();
        answer(last(), OutcomeKind.REFUSED);
        command(CommandKind.RESUME, null);
        send(new Tick(true));
        assertThat(decisions).extracting(Decision::getServerId).containsExactlyInAnyOrder("b", "c");
    }

    @Test
    void aSilentServerIsNeitherATargetNorPutToSleepAndKeepsItsApplications() {
        server("a", app("x", 100));
        server("b", app("y", 400));
        server("c");
        settings.setMinAwakeSeconds(300);
        begin(PolicyName.ADAPTIVE);
        awake.keySet().retainAll(Set.of("a"));
        run(10);
        assertThat(said()).containsExactly("ESCALATE b", "ESCALATE c");
        assertThat(status.getServersSilent()).isEqualTo(2);
        assertThat(status.getDemandMhz()).isEqualTo(500);
        assertThat(why("b")).startsWith("Silent: its last report was 10 minutes ago");
    }

    @Test
    void aReportFromBeforeAFailedStartDoesNotClearTheServerForSleep() {
        server("a", app("y", 900, 1000));
        server("b");
        begin(PolicyName.ADAPTIVE);
        admit("x", 100, 100);
        answer(last(), OutcomeKind.FAILED);
        run(2);
        assertThat(said()).containsExactly("ADMIT x b", "ESCALATE x b");
    }

    @Test
    void aGuestMovedByHandIsFollowedAndOneSeenTwiceIsCountedOnce() {
        server("a", app("x", 400));
        server("b", app("y", 400));
        begin(PolicyName.NONE);
        awake.get("b").put("x", app("x", 400));
        run(1);
        assertThat(servers.values()).extracting(ServerStatus::getApps).containsExactly(1, 1);
        awake.get("a").clear();
        run(1);
        assertThat(servers.get("b").getApps()).isEqualTo(2);
        assertThat(status.getDemandMhz()).isEqualTo(800);
    }

    @Test
    void anApplicationWithoutSamplesIsNeverTakenForIdle() {
        server("a", new AppLoad("x", null, 0.0, 0.0, null));
        server("b", app("y", 400));
        begin(PolicyName.ADAPTIVE);
        run(5);
        assertThat(said()).isEmpty();
        assertThat(why("a")).contains("unmeasured");
    }

    @Test
    void anAdmissionTriesAnotherServerWhenAWakeFails() {
        sleeper("a");
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        admit("x", 100, 0);
        answer(last(), OutcomeKind.FAILED);
        run(1);
        assertThat(said()).containsExactly("WAKE a", "ESCALATE a", "WAKE b", "ADMIT x b");
    }

    @Test
    void aMoveThatDoesNotRepayItselfIsNotMade() {
        settings.setMigrationMibPerSecond(0.1);
        settings.setPaybackSeconds(600);
        lightAndBusy();
        run(2);
        assertThat(said()).isEmpty();
        assertThat(why("a"))
                .isEqualTo(
                        "Awake: emptying it would save 100 W, which does not repay the moves' 28 Wh within 600 s (paybackSeconds).");
    }

    @Test
    void adaptiveWakesTheServerThatDoesMostForAWatt() {
        sleeper("hungry");
        sleeper("lean").setWatts(List.of(50.0, 120.0));
        begin(PolicyName.ADAPTIVE);
        admit("x", 100, 0);
        assertThat(said()).containsExactly("WAKE lean");
    }

    @Test
    void stateOfWhatHasLeftIsRemoved() {
        lightAndBusy();
        admit("z", 10, 0);
        run(3);
        send(new ApplicationStopped("x"));
        awake.get("b").keySet().retainAll(Set.of("y"));
        run(4);
        assertThat(servers.get("b").getApps()).isEqualTo(1);
        command(CommandKind.FORGET_SERVER, "a");
        settings.setIntervalSeconds(86_400);
        configure();
        for (int day = 0; day < 8; day++) {
            nowMs += Duration.ofDays(1).toMillis();
            send(new Tick(true));
        }
        assertThat(stored()).containsOnlyKeys("replay\nc", "replay\no", "replay\np");
    }

    @ParameterizedTest
    @CsvSource({"true, 1", "false, 0"})
    void roomIsKeptForAMoveThatALostAgentMayHaveStartedUnlessTheTargetWouldListIt(boolean unverified, int incoming) {
        lightAndBusy();
        send(Commands.lease("first"));
        interval();
        assertThat(said()).containsExactly("MIGRATE x b");
        send(Commands.lease("first"));
        settings.setPolicy(PolicyName.NONE);
        configure();
        for (int minute = 0; minute < 100; minute++) {
            nowMs += 60_000;
            send(new Tick(false));
            send(Commands.lease("second"));
            report("a");
            send(LoadReport.newBuilder()
                    .setServerId("b")
                    .setApps(List.of(app("y", 400)))
                    .setUnverified(unverified)
                    .build());
            send(new Tick(true));
            if (minute == 50) {
                assertThat(servers.get("b").getIncoming()).isEqualTo(incoming);
            }
        }
        assertThat(servers.get("b").getIncoming()).isZero();
    }
}
