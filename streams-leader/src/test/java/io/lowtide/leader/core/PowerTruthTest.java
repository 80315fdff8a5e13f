package io.lowtide.leader.core;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the leader says and does when a server's power is not as it has decided. */
class PowerTruthTest extends TinyCluster {
    /** An empty server with a BMC beside a busy one, and the decision to put it to sleep. */
    private Decision sleepOfA() {
        server("a").setTrust(Trust.POWER);
        profiles.get("a").setPoweredOn(true);
        profiles.get("a").setSleepWatts(5.0);
        server("b", app("y", 400)).setNeverSleep(true);
        begin(PolicyName.ADAPTIVE);
        interval();
        assertThat(said()).containsExactly("SLEEP a");
        return last();
    }

    private void bmcOfA(Boolean poweredOn) {
        profiles.get("a").setPoweredOn(poweredOn);
        send(profiles.get("a"));
    }

    private void putAToSleep() {
        Decision sleep = sleepOfA();
        bmcOfA(false);
        carryOut(sleep);
    }

    private void switchAOnByHand() {
        bmcOfA(true);
        awake.put("a", new LinkedHashMap<>());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 30})
    void aServerThatIsSwitchedOnByHandIsHeldForADayAndNotEscalated(int minutesAsleep) {
        putAToSleep();
        run(minutesAsleep);
        switchAOnByHand();
        run(23 * 60);
        assertThat(said()).containsExactly("SLEEP a");
        assertThat(why("a"))
                .startsWith("Held: it was switched on, and not by Lowtide")
                .contains("'lowtide clear a'");
        assertThat(servers.get("a")).extracting("held", "inDoubt").containsExactly(true, false);
        run(62);
        assertThat(said()).containsExactly("SLEEP a", "SLEEP a");
    }

    @Test
    void aHeldServerGetsNoGuestsUntilItIsHandedBack() {
        putAToSleep();
        switchAOnByHand();
        run(5);
        admit("x", 700, 0);
        assertThat(last().getExplanation()).contains("a hold");
        command(CommandKind.CLEAR, "a");
        admit("z", 700, 0);
        assertThat(said()).endsWith("REJECT x", "ADMIT z a");
    }

    @Test
    void theServersThatWakeAllSwitchesOnAreNotHeld() {
        putAToSleep();
        send(Commands.pauseToWakeAll());
        run(2);
        command(CommandKind.RESUME, null);
        switchAOnByHand();
        run(5);
        assertThat(said()).containsExactly("SLEEP a", "SLEEP a");
    }

    @Test
    void aServerThatFallsSilentWithSuchAGuestIsNoLongerSaidToBeAboutToGoOff() {
        Decision sleep = sleepOfA();
        awake.get("a").put("x", app("x", 100));
        report("a");
        answer(sleep, OutcomeKind.FAILED);
        awake.remove("a");
        IntStream.range(0, 10).forEach(unused -> interval());
        assertThat(status.getConditions())
                .extracting(Condition::getKind)
                .contains(ConditionKind.SERVER_SILENT)
                .doesNotContain(ConditionKind.GUEST_AT_RISK);
    }

    @Test
    void aGuestOnAServerThatIsShuttingDownIsEscalatedAtOnceAndItsLossIsOwnedUpTo() {
        Decision sleep = sleepOfA();
        nowMs += 1000;
        awake.get("a").put("x", app("x", 100));
        report("a");
        assertThat(last().getExplanation()).startsWith("a has been told to shut down, and now holds x");
        awake.remove("a");
        bmcOfA(false);
        answer(sleep, OutcomeKind.DONE);
        run(5);
        assertThat(status.getConditions().get(0).getCause()).contains("Lowtide shut it down, and it went off with x");
        assertThat(servers.get("a").getPowerPhase()).isEqualTo(PowerPhase.OFF_WITH_GUESTS);
    }

    @Test
    void aServerThatIsKnownToBeOffIsNeitherAwakeNorASaving() {
        server("a", app("x", 100)).setTrust(Trust.POWER);
        server("b", app("y", 500));
        begin(PolicyName.NONE);
        awake.remove("a");
        bmcOfA(false);
        run(5);
        assertThat(status)
                .extracting("serversAwake", "serversOff", "watts", "allAwakeWatts")
                .containsExactly(1, 1, 150.0, 150.0);
        assertThat(why("a")).startsWith("Off: ");
    }

    @ParameterizedTest
    @CsvSource({"true, 'Silent: its BMC says that it is on'", ", 'In doubt: it was told to wake'"})
    void aWokenServerThatNeverAnswersIsNotShownAsAsleep(Boolean poweredOn, String explanation) {
        putAToSleep();
        run(5);
        admit("x", 700, 0);
        Decision wake = last();
        bmcOfA(poweredOn);
        answer(wake, OutcomeKind.FAILED);
        interval();
        assertThat(why("a")).startsWith(explanation);
        assertThat(servers.get("a").getWatts()).isEqualTo(100);
        assertThat(status.getServersAsleep()).isZero();
        assertThat(status.getWatts()).isEqualTo(status.getAllAwakeWatts());
    }

    @Test
    void anOutageOfTelemetryIsEscalatedOnceWithItsCauseEachTimeThatItBegins() {
        server("a", app("x", 100));
        server("b", app("y", 500));
        begin(PolicyName.NONE);
        Map<String, Map<String, AppLoad>> running = Map.copyOf(awake);
        awake.clear();
        send(Commands.outage("Prometheus refused the credentials"));
        run(3);
        assertThat(last().getReason()).isEqualTo(ReasonCode.NO_TELEMETRY);
        assertThat(last().getExplanation()).contains("Prometheus refused the credentials", "a and b");
        run(120);
        awake.putAll(running);
        run(2);
        awake.clear();
        run(3);
        assertThat(said()).containsExactly("ESCALATE", "ESCALATE");
        assertThat(last().getExplanation()).contains("its agent is down");
    }

    @Test
    void anAgentsOutageIsNotTakenForAServerGoingOff() {
        Decision sleep = sleepOfA();
        profiles.get("a").setPoweredOn(null);
        answer(sleep, OutcomeKind.REFUSED);
        send(profiles.get("a"));
        while (last() == sleep) {
            interval();
        }
        awake.clear();
        IntStream.range(0, 40).forEach(unused -> interval());
        assertThat(servers.get("a").getPowerPhase()).isEqualTo(PowerPhase.SHUTDOWN_UNCONFIRMED);
    }

    @Test
    void oneSilentServerAmongOthersIsEscalatedByName() {
        server("a", app("x", 100));
        server("b", app("y", 500));
        begin(PolicyName.NONE);
        awake.remove("a");
        run(30);
        assertThat(said()).containsExactly("ESCALATE a");
        assertThat(last().getExplanation()).startsWith("a does not report; it held x");
    }

    @Test
    void aTroubleOfASleepingServerIsEscalatedBeforeItsWakeIsNeeded() {
        putAToSleep();
        profiles.get("a").setTroubles(Map.of("power", "its BMC refused the password"));
        bmcOfA(null);
        assertThat(last().getExplanation())
                .isEqualTo("a needs attention: its BMC refused the password. 'lowtide doctor' may say more.");
        run(90);
        assertThat(said()).containsExactly("SLEEP a", "ESCALATE a");
        assertThat(why("a")).isEqualTo("Asleep. It needs attention: its BMC refused the password.");
    }

    @Test
    void aPauseForAServerHoldsItAlsoAfterTheClusterHasResumed() {
        Decision sleep = sleepOfA();
        send(Commands.pauseFor("a", "its BMC is another machine's"));
        answer(sleep, OutcomeKind.FAILED);
        interval();
        assertThat(status.getPaused()).isTrue();
        command(CommandKind.RESUME, null);
        run(25 * 60);
        assertThat(said()).containsOnlyOnce("SLEEP a");
        assertThat(decisions.get(1).getExplanation()).startsWith("The cluster is paused for a: its BMC is another");
    }

    @Test
    void aNameThatTwoServersGoOnListingIsEscalated() {
        server("a", app("x", 100));
        server("b", app("y", 500));
        begin(PolicyName.NONE);
        awake.get("b").put("x", app("x", 100));
        run(2);
        assertThat(last().getExplanation()).startsWith("x is listed on both a and b");
    }

    @Test
    void aGuessedSizeDoesNotReplaceAKnownOne() {
        ServerProfile profile = sleeper("a");
        begin(PolicyName.NONE);
        profile.setCpuMhz(10.0);
        profile.setSizeAssumed(true);
        send(profile);
        interval();
        assertThat(servers.get("a").getCapacityMhz()).isEqualTo(1000);
    }

    @Test
    void aStoppedGuestIsAdmittedWithItsOwnSizeAndANewOneNeedsOne() {
        server("a");
        begin(PolicyName.NONE);
        nowMs += 1000;
        send(LoadReport.newBuilder()
                .setServerId("a")
                .setStoppedApps(List.of(app("x", 300, 640)))
                .build());
        admit("x", 0, 0);
        assertThat(last()).extracting("kind", "cpuMhz", "memoryMib").containsExactly(DecisionKind.ADMIT, 300.0, 640.0);
        admit("new", 0, 0);
        assertThat(last().getExplanation()).contains("a new one needs a size");
    }

    @Test
    void aTroubleIsEscalatedAgainWhenItsCauseChanges() {
        putAToSleep();
        for (String cause : List.of("its BMC does not answer", "its BMC refused the password")) {
            profiles.get("a").setTroubles(Map.of("power", cause));
            bmcOfA(null);
            assertThat(last().getExplanation()).contains(cause);
        }
    }

    @Test
    void aServerThatSaturatesInAPauseIsEscalatedOnce() {
        server("a", app("x", 100));
        server("b");
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.PAUSE, null);
        awake.get("a").put("x", app("x", 1000));
        run(30);
        assertThat(said()).containsExactly("ESCALATE a");
        assertThat(last().getExplanation()).contains("saturated, but the cluster is paused");
    }

    @Test
    void anAgentThatHasNeverReachedAServerIsEscalated() {
        begin(PolicyName.NONE);
        send(Commands.outage("its agent reaches none of the servers"));
        run(10);
        assertThat(said()).containsExactly("ESCALATE");
        assertThat(last().getExplanation()).contains("reaches none of the servers");
    }

    @Test
    void aSaturatedServerWhoseReliefGetsNoSlotIsEscalated() {
        settings.setMaxMigrationsPerCluster(1);
        settings.setActionTimeoutSeconds(60);
        // The drain's move takes the only slot for a quarter of an hour.
        settings.setMigrationMibPerSecond(0.1);
        server("a", app("x", 100), app("y", 100));
        server("b").setNeverSleep(true);
        server("c", app("z", 100));
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.DRAIN, "c");
        interval();

        awake.get("a").putAll(Map.of("x", app("x", 500), "y", app("y", 500)));
        for (int i = 0; i < 8; i++) {
            interval();
        }
        assertThat(decisions)
                .extracting(Decision::getExplanation)
                .anyMatch(text -> text.startsWith("a has been saturated for 6 min"));
    }
}
