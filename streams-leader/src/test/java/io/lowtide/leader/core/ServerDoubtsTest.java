package io.lowtide.leader.core;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A server of which it is not known whether it will stay on, or what it holds. */
class ServerDoubtsTest extends TinyCluster {
    private Decision sleepOfA() {
        server("a");
        server("b", app("y", 400)).setNeverSleep(true);
        begin(PolicyName.ADAPTIVE);
        interval();
        assertThat(said()).containsExactly("SLEEP a");
        return last();
    }

    private void reportUnverified(String serverId, AppLoad... apps) {
        for (int minute = 0; minute < 40; minute++) {
            nowMs += 60_000;
            send(new Tick(false));
            report("b");
            send(LoadReport.newBuilder()
                    .setServerId(serverId)
                    .setApps(List.of(apps))
                    .setUnverified(true)
                    .build());
            send(new Tick(true));
        }
    }

    @Test
    void aServerThatWasNotSeenOffGetsNoWorkAndSavesNothingUntilItIsCleared() {
        answer(sleepOfA(), OutcomeKind.FAILED);
        settings.setPolicy(PolicyName.NONE);
        configure();
        run(60);
        admit("x", 700, 0);
        assertThat(said()).containsExactly("SLEEP a", "ESCALATE a", "REJECT x");
        assertThat(last().getExplanation()).contains("a shutdown that may still happen on a");
        assertThat(status.getWatts()).isEqualTo(status.getAllAwakeWatts());
        command(CommandKind.CLEAR, "a");
        admit("z", 700, 0);
        assertThat(said()).endsWith("ADMIT z a");
    }

    @Test
    void aServerThatGoesOnReportingAfterItsSleepWasDoneIsNeitherWokenNorUsed() {
        answer(sleepOfA(), OutcomeKind.DONE);
        interval();
        awake.get("b").put("z", app("z", 700));
        IntStream.range(0, 4).forEach(unused -> interval());
        assertThat(said()).noneMatch(decision -> decision.startsWith("WAKE") || decision.startsWith("MIGRATE"));
        assertThat(status.getServersAsleep()).isZero();
    }

    @Test
    void aSleepThatWasReportedAsFailedButHappenedLeavesTheServerFreeToWake() {
        answer(sleepOfA(), OutcomeKind.FAILED);
        awake.remove("a");
        run(4);
        assertThat(why("a")).startsWith("Presumed off");
        admit("x", 100, 950);
        assertThat(said()).endsWith("WAKE a");
    }

    @Test
    void aServerIsNotTakenForOffBecauseItsBmcAndItsMonitoringBothFallSilent() {
        answer(sleepOfA(), OutcomeKind.FAILED);
        awake.remove("a");
        for (Boolean poweredOn : new Boolean[] {true, null}) {
            profiles.get("a").setPoweredOn(poweredOn);
            send(profiles.get("a"));
        }
        run(4);
        admit("x", 100, 950);
        assertThat(status.getServersAsleep()).isZero();
        assertThat(said()).endsWith("REJECT x");
    }

    @Test
    void aServerThatIsOffWithoutASleepIsEscalatedAndNotWoken() {
        ServerProfile profile = server("a", app("x", 100));
        server("b", app("y", 900));
        profile.setTrust(Trust.POWER);
        begin(PolicyName.NONE);
        awake.remove("a");
        profile.setPoweredOn(false);
        send(profile);
        run(5);
        assertThat(said()).containsExactly("ESCALATE a", "ESCALATE a");
        assertThat(decisions.get(0).getExplanation()).contains("Lowtide did not switch it off; it held x");
        command(CommandKind.CLEAR, "a");
        run(1);
        assertThat(why("a")).isEqualTo("Asleep.");
    }

    @Test
    void guestsThatVanishTogetherFromMonitoringKeepTheirServerOnAndAreEscalated() {
        server("a", app("x", 100), app("w", 100));
        server("b", app("y", 900)).setNeverSleep(true);
        settings.setPowerCycleWh(0.0);
        begin(PolicyName.ADAPTIVE);
        reportUnverified("a");
        assertThat(said()).containsExactly("ESCALATE a");
        assertThat(last().getExplanation()).contains("x and w vanished");
        command(CommandKind.CLEAR, "a");
        reportUnverified("a");
        assertThat(said()).contains("SLEEP a");
    }

    @Test
    void oneGuestThatVanishesAmongOthersHasStopped() {
        server("a", app("x", 300), app("w", 100));
        server("b", app("y", 900));
        begin(PolicyName.ADAPTIVE);
        reportUnverified("a", app("x", 300));
        assertThat(said()).isEmpty();
        assertThat(servers.get("a").getApps()).isEqualTo(1);
    }

    @Test
    void aServerWhoseLastGuestIsSeenToStopSleepsAndIsWokenToStartIt() {
        server("a", app("x", 300)).setStartsOnlyStoppedApps(true);
        server("b", app("y", 800)).setStartsOnlyStoppedApps(true);
        settings.setPowerCycleWh(0.0);
        begin(PolicyName.ADAPTIVE);
        awake.remove("a");
        while (decisions.isEmpty() && status.getTicks() < 100) {
            send(LoadReport.newBuilder()
                    .setServerId("a")
                    .setUnverified(true)
                    .setStoppedApps(List.of(app("x", 0, 640)))
                    .build());
            interval();
        }
        assertThat(last().getExplanation()).startsWith("Put a to sleep").contains("Stopped on it: x.");
        answer(last(), OutcomeKind.DONE);
        admit("unknown", 10, 0);
        admit("x", 10, 0);
        obey();
        assertThat(said()).containsExactly("SLEEP a", "REJECT unknown", "WAKE a", "ADMIT x a");
        assertThat(last().getMemoryMib()).isEqualTo(640);
    }

    @Test
    void aProfileWhoseMemoryCouldNotBeReadKeepsTheLimit() {
        ServerProfile profile = sleeper("a");
        begin(PolicyName.ADAPTIVE);
        profile.setMemoryMib(null);
        profile.setMemoryUnknown(true);
        send(profile);
        admit("x", 10, 2000);
        assertThat(last().getExplanation()).contains("ruled out by memory");
    }

    @Test
    void aDrainedServerIsNotEmptyWhileAGuestIsOnItsWayIn() {
        server("a", app("x", 100));
        server("b");
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "a");
        interval();
        command(CommandKind.DRAIN, "b");
        interval();
        assertThat(servers.get("b")).extracting("apps", "incoming", "empty").containsExactly(0, 1, false);
        assertThat(why("b")).isEqualTo("Draining: x may still arrive on it.");
    }
}
