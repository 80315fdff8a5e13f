package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AgentLease;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AgentCoreTest extends OneAgent {
    @Test
    void aSleepIsDoneOnlyWhenThePowerIsOffAndNothingMovesInMeanwhile() {
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        decide(moveX());
        platform.hosts.remove("b");
        pass(50);
        assertThat(outcomes()).containsExactly("REFUSED b is still shutting down", "REFUSED b is shutting down");
        platform.power = PowerReading.OFF;
        pass(5);
        assertThat(outcomes()).endsWith("DONE");
        assertThat(platform.commands).containsExactly("off b");
    }

    @Test
    void aShutdownThatIsIgnoredFailsAndOneWhoseCommandFailedButWorkedIsDone() {
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        pass(100);
        platform.result = CompletableFuture.completedFuture(new CommandResult.Failed("connection closed", false));
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        pass(5);
        assertThat(outcomes()).containsExactly("FAILED b was not seen off within 100 s", "DONE");
    }

    @Test
    void aSleepIsRefusedWithoutFreshEvidenceThatTheServerIsEmptyAndCanBeWoken() {
        platform.show("b", guest("new").in(GuestState.PAUSED));
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        platform.hosts.put("b", platform.hosts.get("b").with(List.of(), Listing.doubted("its exporter is blind")));
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        platform.show("b");
        platform.power = PowerReading.failed("its BMC does not answer");
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
        assertThat(outcomes())
                .containsExactly(
                        "REFUSED b holds or awaits new",
                        "REFUSED its exporter is blind",
                        "REFUSED its BMC does not answer");
        assertThat(platform.commands).isEmpty();
    }

    @Test
    void aWakeIsSentAgainWhileThePowerStaysOffAndAMoveCanFollowItAtOnce() {
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        pass(35);
        platform.power = PowerReading.ON;
        pass(10);
        assertThat(outcomes()).isEmpty();
        platform.show("b");
        pass(5);
        platform.result = new CompletableFuture<>();
        decide(moveX());
        assertThat(outcomes()).containsExactly("DONE");
        assertThat(platform.commands).containsExactly("on b", "on b", "migrate x");
    }

    @Test
    void aMoveWhoseCommandSucceedsAndMovesNothingHasFailed() {
        decide(moveX());
        assertThat(outcomes()).containsExactly("FAILED its command succeeded, but x is not seen on b");
    }

    @Test
    void aMoveThatDoesNotEndIsAborted() {
        platform.result = new CompletableFuture<>();
        decide(moveX());
        pass(110);
        assertThat(platform.commands).containsExactly("migrate x", "abort x");
        assertThat(outcomes()).containsExactly("FAILED it was given up on after 104 s");
    }

    @Test
    void aMoveIsCheckedAgainstAFreshLook() {
        platform.show("b", GuestReading.running("big", 0.1, 1, 7950));
        decide(moveX());
        platform.show("a", guest("x").in(GuestState.PAUSED));
        decide(moveX());
        platform.show("a");
        decide(moveX());
        assertThat(outcomes())
                .containsExactly(
                        "REFUSED the memory that it has promised would be 8050 MiB, over the limit of 8000",
                        "REFUSED it is paused",
                        "REFUSED x is not on a");
        assertThat(platform.commands).isEmpty();
    }

    @Test
    void nothingStartsThatTheLatestStatusDoesNotListOrOnAnOldStatus() {
        Decision withdrawn = moveX();
        startable.clear();
        decide(withdrawn);
        Decision late = moveX();
        pass(5);
        agent.onDecision(late);
        agent.advance(nowMs + 60_000);
        assertThat(outcomes()).containsExactly("REFUSED the leader has withdrawn it");
        assertThat(platform.commands).isEmpty();
    }

    @Test
    void aSlowBatchOfShutdownsHeedsAStatusThatComesMeanwhile() {
        for (String server : List.of("c", "d", "e")) {
            platform.show(server);
            agent.onDecision(decision(DecisionKind.SLEEP, null, null, server));
        }
        platform.duringCheck = () -> nowMs += 3000;
        pass(10);
        startable.clear();
        pass(5);
        assertThat(platform.commands).containsExactly("off c", "off d");
        assertThat(outcomes()).containsExactly("REFUSED the leader has withdrawn it");
    }

    @ParameterizedTest
    @CsvSource({"0, 19000, true", "0, 21000, false", "40000, 4000, true", "40000, 6000, false"})
    void aShutdownStartsOnlyIfItsLeaseAndItsStatusOutlastItsChecks(long leaseAgeMs, long checkMs, boolean starts) {
        lease = new AgentLease(journal.agentId(), nowMs + 5000 - leaseAgeMs, nowMs, 0L);
        platform.duringCheck = () -> nowMs += checkMs;
        agent.onDecision(decision(DecisionKind.SLEEP, null, null, "b"));
        pass(5);
        assertThat(platform.commands).hasSize(starts ? 1 : 0);
        assertThat(outcomes()).hasSize(starts ? 0 : 1);
    }

    @Test
    void anAgentAsksForTheLeaseBeforeItReportsAndStartsNothingWhileThatIsSuspended() {
        assertThat(events.get(0)).extracting("kind", "justStarted").containsExactly(CommandKind.LEASE, true);
        lease = new AgentLease(journal.agentId(), 0L, nowMs, 0L);
        decide(moveX());
        assertThat(sent(OperatorCommand.class)).extracting("justStarted").containsExactly(true, null, null);
        assertThat(platform.commands).isEmpty();
        lease = null;
        pass(5);
        assertThat(platform.commands).containsExactly("migrate x");
    }

    @Test
    void afterARestartARunningMoveIsFollowedToItsEndAndNeverRunAgain() throws IOException {
        platform.result = new CompletableFuture<>();
        Decision move = moveX();
        decide(move);
        Files.writeString(folder.resolve("journal.jsonl"), "{\"key\":\"cut sh", StandardOpenOption.APPEND);
        restart(Trust.POWER);
        decide(move);
        agent.endInterval(nowMs);
        assertThat(sent(LoadReport.class))
                .last()
                .extracting(LoadReport::getIncomingAppIds)
                .isEqualTo(List.of("x"));
        platform.show("a");
        platform.show("b", guest("x"));
        platform.result.complete(CommandResult.success());
        pass(5);
        assertThat(events)
                .endsWith(
                        new ActionOutcome("c-1", OutcomeKind.DONE, ""),
                        new LoadReport("a", List.of(), List.of(), null, 0.0, null, false, null));
        restart(Trust.POWER);
        decide(move);
        assertThat(outcomes()).containsExactly("DONE");
        assertThat(platform.commands).containsExactly("migrate x");
        assertThatThrownBy(() -> new Journal(folder)).hasMessageContaining("in use");
    }

    @Test
    void aRestartKeepsTheMemoryOfASleepingServer() throws IOException {
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        restart(Trust.POWER);
        assertThat(sent(ServerProfile.class))
                .extracting("serverId", "memoryMib", "asleep", "poweredOn")
                .contains(tuple("b", 8192.0, true, false));
    }

    @ParameterizedTest
    @CsvSource({"ADVISE, ''", "MOVE, migrate x", "POWER, 'migrate x,off c'"})
    void eachLevelOfTrustDoesNoMoreThanItMay(Trust trust, String commands) throws IOException {
        platform.show("c");
        restart(trust);
        decide(moveX());
        decide(decision(DecisionKind.SLEEP, null, null, "c"));
        assertThat(String.join(",", platform.commands)).isEqualTo(commands);
    }

    @Test
    void aReportHasWaitTimeOwnUseAndStoppedGuests() {
        platform.hosts.put(
                "a",
                new HostReading(
                        "a",
                        8,
                        8192,
                        0.25,
                        List.of(
                                new GuestReading("x", GuestState.RUNNING, 1.0, 0.5, 2, 100, Mobility.FREE, false, null),
                                guest("old").in(GuestState.STOPPED)),
                        Listing.VERIFIED,
                        null));
        events.clear();
        agent.endInterval(nowMs + 60_000);
        LoadReport report = sent(LoadReport.class).get(0);
        assertThat(report.getApps()).containsExactly(new AppLoad("x", 1500.0, 2000.0, 100.0, null));
        assertThat(report.getHostCpuMhz()).isEqualTo(250);
        assertThat(report.getStoppedApps()).extracting(AppLoad::getAppId).containsExactly("old");
    }
}
