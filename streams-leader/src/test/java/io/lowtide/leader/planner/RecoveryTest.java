package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Trust;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The restart of a lost server's guests. Each server has 1,000 MHz and 1,000 MiB. */
class RecoveryTest extends TinyCluster {
    @BeforeEach
    void keepASpare() {
        settings.setSpareServers(1);
    }

    private void lose(String id) {
        awake.remove(id);
        profiles.get(id).setPoweredOn(false);
        send(profiles.get(id));
        command(CommandKind.RECOVER, id);
    }

    @Test
    void guestsRestartPastTheLimitOnAdmissions() {
        settings.setAdmissionLimitShare(0.3);
        server("a", app("x", 300), app("y", 200));
        server("b", app("z", 450));
        begin(PolicyName.NONE);
        run(2);
        assertThat(status.getFailover().getUnprotected()).isZero();

        lose("a");

        assertThat(said()).containsExactly("ADMIT x b", "ADMIT y b");
        assertThat(last().getExplanation()).startsWith("Restart y (200 MHz) on b: a is lost");
    }

    /** A first fit puts 400 beside 300, and then has no room for both of the others. */
    @Test
    void guestsRestartWhereOnlyTheFullSearchFindsRoom() {
        server("a", app("x", 10, 400), app("y", 10, 300), app("z", 10, 300));
        server("b", app("p", 10, 400));
        server("c", app("q", 10, 600));
        begin(PolicyName.NONE);
        run(2);

        lose("a");

        assertThat(said()).containsExactlyInAnyOrder("ADMIT x c", "ADMIT y b", "ADMIT z b");
    }

    @Test
    void aServerThatIsOnlySilentIsNotRecovered() {
        server("a", app("x", 10));
        server("b");
        begin(PolicyName.NONE);
        awake.remove("a");
        run(10);

        command(CommandKind.RECOVER, "a");

        assertThat(refusals()).singleElement().asString().contains("a is not known to be off");
        assertThat(said()).noneMatch(text -> text.startsWith("ADMIT"));
    }

    @Test
    void aGuestIsUnprotectedUntilItRunsAgain() {
        server("a", app("x", 10));
        server("b");
        server("c");
        begin(PolicyName.NONE);
        run(2);

        lose("a");
        interval();
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("x");

        run(2);
        assertThat(status.getFailover().getUnprotected()).isZero();
    }

    @Test
    void aGuestWithoutAPlaceStaysDownAndIsTriedAgain() {
        rules("proxy").setRequiredLabels(List.of("dmz"));
        server("a", app("proxy", 10)).setLabels(List.of("dmz"));
        server("b");
        server("c");
        begin(PolicyName.NONE);
        run(2);

        lose("a");
        assertThat(last().getExplanation()).contains("Do not restart proxy", "required label dmz");
        run(2);
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("proxy");

        profiles.get("c").setLabels(List.of("dmz"));
        send(profiles.get("c"));
        command(CommandKind.RECOVER, "a");
        assertThat(said()).endsWith("ADMIT proxy c");
    }

    @Test
    void aPinnedGuestRestartsNowhereElse() {
        rules("x").setPinned(true);
        server("a", app("x", 10));
        server("b");
        begin(PolicyName.NONE);
        run(2);

        lose("a");

        assertThat(said()).containsExactly("REJECT x");
    }

    @Test
    void aGuestThatFitsOnNoServerThatIsUpWaitsForAWake() {
        settings.setSpareServers(0);
        server("a", app("x", 600));
        server("b", app("y", 600));
        sleeper("c");
        begin(PolicyName.ADAPTIVE);
        run(2);

        lose("a");
        run(2);

        assertThat(said()).containsSubsequence("WAKE c", "ADMIT x c");
    }

    @Test
    void aBackOffHoldsUpNoRestart() {
        server("a", app("x", 10, 900));
        server("b");
        begin(PolicyName.NONE);
        run(2);
        admit("new", 10, 500);
        Decision refused = last();
        answer(refused, OutcomeKind.REFUSED);

        lose("a");

        assertThat(said()).startsWith("ADMIT new b").endsWith("ADMIT x b");
    }

    private Condition open(ConditionKind kind) {
        return status.getConditions().stream()
                .filter(open -> open.getKind() == kind)
                .findFirst()
                .orElseThrow();
    }

    private void fail(String id, Boolean poweredOn) {
        awake.remove(id);
        profiles.get(id).setPoweredOn(poweredOn);
        send(profiles.get(id));
        run(5);
    }

    private void twoGuestsAndASpare() {
        server("a", app("x", 10), app("y", 10));
        server("b");
        begin(PolicyName.NONE);
        run(2);
    }

    private List<String> starts() {
        return said().stream().filter(text -> text.startsWith("ADMIT")).toList();
    }

    @Test
    void thePlanIsOfferedAndNothingStartsUntilTheCommand() {
        rules("y").setPinned(true);
        twoGuestsAndASpare();
        fail("a", false);
        assertThat(open(ConditionKind.GUESTS_DOWN).getCommand()).isEqualTo(CommandKind.RECOVER);
        assertThat(open(ConditionKind.GUESTS_DOWN).getSteps())
                .containsExactly("Restart x on b.", "y stays down: it is pinned to a.");
        assertThat(starts()).isEmpty();
        admit("x", 10, 10);
        assertThat(last().getExplanation()).contains("it went off with a, and 'lowtide recover a' restarts");

        command(CommandKind.RECOVER, "a");
        command(CommandKind.RECOVER, "a");
        run(3);
        assertThat(starts()).containsExactly("ADMIT x b");
        assertThat(open(ConditionKind.GUESTS_DOWN).getAppIds()).containsExactly("y");
        assertThat(open(ConditionKind.GUESTS_DOWN).getCommand()).isNull();
    }

    @Test
    void anOperatorsWordStandsInForABmcUntilTheServerIsBack() {
        twoGuestsAndASpare();
        fail("a", null);
        assertThat(open(ConditionKind.SERVER_SILENT).getCommand()).isEqualTo(CommandKind.CONFIRM_OFF);
        command(CommandKind.CONFIRM_OFF, "a");
        command(CommandKind.RECOVER, "a");
        assertThat(last().getSourceConfirmedOff()).isTrue();
        run(5);
        assertThat(starts()).containsExactlyInAnyOrder("ADMIT x b", "ADMIT y b");
        assertThat(open(ConditionKind.SERVER_OFF).getCause()).contains("an operator says that it is off");

        server("a", app("z", 10));
        run(5);
        assertThat(status.getConditions()).isEmpty();
        fail("a", false);
        command(CommandKind.RECOVER, "a");
        assertThat(last().getAppId()).isEqualTo("z");
        assertThat(last().getSourceConfirmedOff()).isFalse();
    }

    @Test
    void clearingALostServerSaysThatItGivesUpTheRestartAndHowToGetTheGuestsBack() {
        twoGuestsAndASpare();
        fail("a", false);
        assertThat(open(ConditionKind.SERVER_OFF).getRemedy())
                .endsWith("'lowtide clear a', which gives up the restart of its guests elsewhere.");

        command(CommandKind.CLEAR, "a");
        assertThat(history)
                .extracting(HistoryEntry::getText)
                .contains(
                        "Cleared a. Lowtide no longer restarts x and y elsewhere; 'lowtide wake a' brings their server back.");
        run(1);
        assertThat(open(ConditionKind.GUESTS_DOWN).getCommand()).isNull();
        assertThat(open(ConditionKind.GUESTS_DOWN).getRemedy())
                .contains("'lowtide wake a'")
                .doesNotContain("recover");
    }

    @Test
    void guestsThatARepairedServerDoesNotListStayUnprotectedWhileTheyAreKeptOnIt() {
        twoGuestsAndASpare();
        fail("a", false);
        profiles.get("a").setPoweredOn(true);
        send(profiles.get("a"));
        LoadReport empty = new LoadReport("a", List.of(), List.of(), null);
        empty.setUnverified(true);
        for (int minute = 0; minute < 3; minute++) {
            send(empty);
            interval();
        }

        assertThat(open(ConditionKind.GUESTS_DOWN).getAppIds()).containsExactlyInAnyOrder("x", "y");
        assertThat(status.getFailover().getUnprotectedAppIds()).containsExactly("x", "y");
    }

    @Test
    void noWordOverrulesAReportOrABmcThatSaysOn() {
        twoGuestsAndASpare();
        command(CommandKind.CONFIRM_OFF, "a");
        assertThat(refusals()).singleElement().asString().contains("it has reported");
        fail("a", true);
        assertThat(open(ConditionKind.SERVER_SILENT).getCommand()).isNull();
        command(CommandKind.CONFIRM_OFF, "a");
        command(CommandKind.RECOVER, "a");
        assertThat(refusals()).hasSize(2).allMatch(cause -> cause.contains("its BMC says that it is on"));
    }

    @Test
    void aRestartThatFailsCanBeTriedAgain() {
        server("a", app("x", 10));
        server("b");
        begin(PolicyName.NONE);
        run(2);
        lose("a");
        answer(last(), OutcomeKind.REFUSED);
        assertThat(last().getExplanation()).contains("run 'lowtide recover a' again");
        run(2);
        command(CommandKind.RECOVER, "a");
        run(3);
        assertThat(starts()).containsExactly("ADMIT x b", "ADMIT x b");
        assertThat(status.getConditions())
                .extracting(Condition::getKind)
                .doesNotContain(ConditionKind.GUESTS_DOWN, ConditionKind.GUEST_MISSING);
    }

    @Test
    void aServerIsNotClearedForAWakeWhileItsGuestsRestart() {
        twoGuestsAndASpare();
        lose("a");
        command(CommandKind.CLEAR, "a");
        assertThat(refusals()).singleElement().asString().contains("are being restarted");
    }

    @Test
    void aRestartIsWithdrawnOnceItsServerHasPowerAgain() {
        twoGuestsAndASpare();
        lose("a");
        interval();
        assertThat(status.getStartable()).hasSize(2);
        profiles.get("a").setPoweredOn(true);
        send(profiles.get("a"));
        interval();
        assertThat(status.getStartable()).isEmpty();
    }

    @Test
    void nothingRestartsWhileAnotherServersGuestsCannotBeSeen() {
        server("c", app("z", 10));
        twoGuestsAndASpare();
        fail("c", null);
        lose("a");
        assertThat(starts()).isEmpty();
        assertThat(last().getExplanation()).contains("it may already run on c");
        command(CommandKind.CONFIRM_OFF, "c");
        command(CommandKind.RECOVER, "a");
        assertThat(starts()).hasSize(2);
    }

    @Test
    void aGuestThatHadJustComeOntoALostServerIsDownWithIt() {
        server("a");
        server("b", app("x", 10));
        begin(PolicyName.NONE);
        run(2);
        awake.get("a").put("x", awake.get("b").remove("x"));
        interval();
        fail("a", false);
        assertThat(open(ConditionKind.GUESTS_DOWN).getSteps()).containsExactly("Restart x on b.");
    }

    @Test
    void aClearedServerThatWouldStartASecondCopyIsToldOfAndNotWoken() {
        settings.setMinAwakeServers(2);
        server("a", app("x", 10));
        server("b", app("y", 10));
        begin(PolicyName.ADAPTIVE);
        run(2);
        profiles.get("a").setRestartHazard("autostart would start a second copy of x on it");
        fail("a", false);
        command(CommandKind.CLEAR, "a");
        run(3);
        assertThat(said()).doesNotContain("WAKE a");
        assertThat(open(ConditionKind.SERVER_OFF).getRemedy()).startsWith("Do not switch it on yet: autostart");
    }

    @Test
    void nobodyIsToldToStartGuestsWhileTheirServerBoots() {
        twoGuestsAndASpare();
        fail("a", false);
        fail("a", true);
        assertThat(open(ConditionKind.GUESTS_DOWN).getRemedy()).startsWith("Start none of them until a reports again");
    }

    @ParameterizedTest
    @CsvSource({"false, ADMIT x b", "true, REJECT x"})
    void aGuestThatWasMovingRestartsOnlyIfItsTargetWouldListIt(boolean unverified, String answer) {
        server("a", app("x", 10));
        server("b", app("y", 10));
        begin(PolicyName.NONE);
        run(2);
        command(CommandKind.DRAIN, "a");
        interval();
        assertThat(said()).contains("MIGRATE x b");
        send(LoadReport.newBuilder()
                .setServerId("b")
                .setApps(List.of(app("y", 10)))
                .setUnverified(unverified)
                .build());
        lose("a");
        assertThat(said()).endsWith(answer);
    }

    @Test
    void aGuestThatIsTiedToItsServerStaysDown() {
        AppLoad tied = app("x", 10);
        tied.setMoveLimits(new MoveLimits("its disk is local", Map.of()));
        server("a", tied);
        server("b");
        begin(PolicyName.NONE);
        run(2);
        lose("a");
        assertThat(last().getExplanation())
                .isEqualTo("Do not restart x: it could not leave a, since its disk is local.");
    }

    @Test
    void aPlatformThatRestartsGuestsItselfIsFollowed() {
        twoGuestsAndASpare();
        profiles.get("a").setTrust(Trust.POWER);
        profiles.get("a").setPlatformRecovery("Its HA restarts them.");
        fail("a", false);
        assertThat(open(ConditionKind.GUESTS_DOWN).getRemedy()).startsWith("Its HA restarts them.");
        command(CommandKind.RECOVER, "a");
        assertThat(refusals()).singleElement().asString().endsWith("Its HA restarts them.");

        awake.get("b").put("x", app("x", 10));
        send(new ApplicationStopped("y"));
        run(2);
        assertThat(starts()).isEmpty();
        assertThat(status.getConditions()).extracting(Condition::getKind).doesNotContain(ConditionKind.GUESTS_DOWN);
    }
}
