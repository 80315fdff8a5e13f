package io.lowtide.leader.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceRequest;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.Quorum;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatus;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MaintenanceTest extends TinyCluster {
    private void maintain(MaintenanceStep step, String... servers) {
        OperatorCommand command = Commands.maintain(step, null);
        command.setMaintenance(new MaintenanceRequest(step, List.of(servers), false, 120_000L, 600_000L, null));
        send(command);
    }

    /** Returns the server whose turn it is. */
    private String runUntil(MaintenancePhase phase) {
        for (int intervals = 0;
                intervals < 60 && (intervals == 0 || status.getMaintenance().getPhase() != phase);
                intervals++) {
            run(1);
        }
        assertThat(status.getMaintenance().getPhase())
                .as("%s", status.getMaintenance())
                .isEqualTo(phase);
        return status.getMaintenance().getServerId();
    }

    private void twoAwakeAndASleeper() {
        settings.setSpareServers(1);
        server("a", app("x", 200));
        server("b", app("y", 200));
        sleeper("c");
        begin(PolicyName.ADAPTIVE);
        run(5);
    }

    @Test
    void eachServerHasItsTurnEmptyWhileTwoOthersKeepTheSpare() {
        twoAwakeAndASleeper();
        maintain(MaintenanceStep.START);
        List<String> turns = new ArrayList<>();
        while (turns.size() < 3) {
            String id = runUntil(MaintenancePhase.READY);
            turns.add(id);
            assertThat(awake).hasSize(3);
            assertThat(awake.get(id)).isEmpty();
            awake.remove(id);
            send(Commands.maintain(MaintenanceStep.WORK_DONE, id));
            run(5);
            assertThat(status.getMaintenance().getExplanation())
                    .isEqualTo(id + " is not back yet: it does not report.");
            awake.put(id, new LinkedHashMap<>());
        }
        runUntil(MaintenancePhase.DONE);
        assertThat(turns).containsExactly("c", "a", "b");
        assertThat(said()).noneMatch(decision -> decision.startsWith("ESCALATE"));
        assertThat(servers.values()).noneMatch(ServerStatus::getDrained);
    }

    @Test
    void aServerThatIsSwitchedOffForItsWorkIsNotWokenUntilTheWorkIsDone() {
        twoAwakeAndASleeper();
        send(Commands.wake("a", Duration.ofDays(1)));
        maintain(MaintenanceStep.START, "a");
        runUntil(MaintenancePhase.READY);
        awake.remove("a");
        profiles.get("a").setPoweredOn(false);
        send(profiles.get("a"));
        run(30);
        assertThat(servers.get("a").getPower()).isEqualTo(PowerState.ASLEEP);
        assertThat(said()).doesNotContain("WAKE a");

        send(Commands.maintain(MaintenanceStep.WORK_DONE, "a"));
        interval();
        assertThat(said()).endsWith("WAKE a");
        assertThat(last().getReason()).isEqualTo(ReasonCode.MAINTENANCE);
    }

    @Test
    void aServerThatDoesNotComeBackStopsItAndGetsNoGuests() {
        twoAwakeAndASleeper();
        maintain(MaintenanceStep.START, "a", "b");
        runUntil(MaintenancePhase.READY);
        awake.remove("a");
        send(Commands.maintain(MaintenanceStep.WORK_DONE, "a"));
        assertThat(runUntil(MaintenancePhase.FAILED)).isEqualTo("a");
        assertThat(last().getExplanation()).contains("has stopped at a: it is not back after 10 minutes");
        run(10);
        assertThat(List.of(servers.get("a").getDrained(), servers.get("b").getDrained()))
                .containsExactly(true, false);
    }

    private void hook(MaintenanceStep step) {
        OperatorCommand command = Commands.maintain(step, "a");
        command.getMaintenance().setWorkId("run-1");
        command.setCause(step == MaintenanceStep.WORK_FAILED ? "the hook has run for over an hour" : null);
        send(command);
    }

    @ParameterizedTest
    @EnumSource(names = {"WORKING", "FAILED"})
    void whileAHookMayRunOnlyTheWordThatNamesItEndsTheWork(MaintenancePhase phase) {
        twoAwakeAndASleeper();
        maintain(MaintenanceStep.START, "a");
        runUntil(MaintenancePhase.READY);
        hook(MaintenanceStep.WORK_BEGUN);
        if (phase == MaintenancePhase.FAILED) {
            hook(MaintenanceStep.WORK_FAILED);
        }
        send(Commands.maintain(MaintenanceStep.WORK_DONE, "a"));
        assertThat(refusals()).singleElement().asString().contains("the hook for a may still run");
        run(5);
        assertThat(status.getMaintenance().getPhase()).isEqualTo(phase);
        hook(MaintenanceStep.WORK_DONE);
        runUntil(MaintenancePhase.DONE);
    }

    @Test
    void aHookWhoseCommandHasEndedMayStillRunAfterTheTimeoutAndARepeat() {
        twoAwakeAndASleeper();
        maintain(MaintenanceStep.START, "a");
        runUntil(MaintenancePhase.READY);
        hook(MaintenanceStep.WORK_BEGUN);
        run(90);
        assertThat(status.getMaintenance().getPhase()).isEqualTo(MaintenancePhase.FAILED);
        send(Commands.maintain(MaintenanceStep.WORK_DONE, "a"));
        maintain(MaintenanceStep.START, "a");
        runUntil(MaintenancePhase.READY);
        send(Commands.maintain(MaintenanceStep.WORK_DONE, "a"));
        assertThat(refusals()).hasSize(2).allMatch(cause -> cause.contains("the hook for a may still run"));
    }

    @Test
    void aGuestThatCannotLeaveStopsItBeforeAnyWork() {
        rules("x").setPinned(true);
        twoAwakeAndASleeper();
        maintain(MaintenanceStep.START, "a");
        runUntil(MaintenancePhase.FAILED);
        assertThat(status.getMaintenance().getExplanation()).contains("x", "pinned", "No work was done on it");
        send(Commands.maintain(MaintenanceStep.WORK_DONE, "a"));
        assertThat(refusals()).singleElement().asString().contains("a is not ready for work");
    }

    @Test
    void anEmptyServerIsNotReadyWhileItsAgentGivesACauseToWait() {
        twoAwakeAndASleeper();
        profiles.get("a").setRestartDelay("a replication is due");
        send(profiles.get("a"));
        maintain(MaintenanceStep.START, "a");
        run(9);
        assertThat(status.getMaintenance().getExplanation()).isEqualTo("a is not ready yet: a replication is due.");
        profiles.get("a").setRestartDelay(null);
        send(profiles.get("a"));
        runUntil(MaintenancePhase.READY);
    }

    @Test
    void aDrainedSleeperThatItsPlatformNeedsIsEscalatedAndLeftOff() {
        twoAwakeAndASleeper();
        command(CommandKind.DRAIN, "c");
        profiles.get("c").setKeepAwakeReason("a replication is due");
        send(profiles.get("c"));
        run(3);
        assertThat(awake).doesNotContainKey("c");
        assertThat(last().getExplanation())
                .startsWith("c is needed, since a replication is due")
                .endsWith("because it is drained. 'lowtide drain c --undo' lets Lowtide wake it.");
    }

    @Test
    void aQuorumThatNeedsEveryServerStopsIt() {
        settings.setQuorums(Map.of("db", new Quorum(2, List.of("a", "b"))));
        twoAwakeAndASleeper();
        maintain(MaintenanceStep.START, "a");
        runUntil(MaintenancePhase.FAILED);
        assertThat(status.getMaintenance().getExplanation()).contains("db");
    }

    @Test
    void aDryRunChangesNothing() {
        twoAwakeAndASleeper();
        List<String> before = said();
        maintain(MaintenanceStep.DRY_RUN);
        assertThat(history.get(history.size() - 1).getDetail().lines()).hasSize(3);
        run(5);
        assertThat(said()).isEqualTo(before);
        assertThat(status.getMaintenance()).isNull();
    }

    @Test
    void onlyOneRunOfAHookIsAgreedTo() {
        twoAwakeAndASleeper();
        maintain(MaintenanceStep.START, "c");
        runUntil(MaintenancePhase.READY);
        for (String workId : List.of("first", "second")) {
            OperatorCommand begun = Commands.maintain(MaintenanceStep.WORK_BEGUN, "c");
            begun.getMaintenance().setWorkId(workId);
            send(begun);
        }
        run(1);
        assertThat(status.getMaintenance().getWorkId()).isEqualTo("first");
        assertThat(refusals()).singleElement().asString().contains("not ready for a hook");
    }

    @Test
    void aServerIsNoLongerReadyOnceAnotherOfItsQuorumHasFailed() {
        settings.setQuorums(Map.of("db", new Quorum(2, List.of())));
        List.of("a", "b", "c").forEach(this::server);
        begin(PolicyName.NONE);
        maintain(MaintenanceStep.START, "a");
        runUntil(MaintenancePhase.READY);
        awake.remove("c");
        runUntil(MaintenancePhase.DRAINING);
        assertThat(status.getMaintenance().getExplanation()).contains("a is no longer ready", "db");
    }
}
