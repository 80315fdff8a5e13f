package io.lowtide.leader.core;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Quorum;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ConditionsTest extends TinyCluster {
    private List<String> open() {
        return status.getConditions().stream()
                .map(open -> open.getKind() + " " + open.getSubject())
                .toList();
    }

    private Condition only() {
        assertThat(status.getConditions()).hasSize(1);
        return status.getConditions().get(0);
    }

    private void setPower(String serverId, boolean on) {
        ServerProfile profile = profiles.get(serverId);
        profile.setPoweredOn(on);
        send(profile);
    }

    @Test
    void aConditionIsEscalatedOnceAndItsEndIsInTheHistory() {
        server("a", app("x", 500));
        server("b", app("y", 600));
        begin(PolicyName.ADAPTIVE);
        Map<String, AppLoad> held = awake.remove("a");
        run(200);
        assertThat(said()).containsExactly("ESCALATE a");
        Decision escalation = last();
        assertThat(escalation.getConditionKind()).isEqualTo(ConditionKind.SERVER_SILENT);
        assertThat(escalation.getReason()).isEqualTo(ReasonCode.NO_TELEMETRY);
        assertThat(escalation.getExplanation()).isEqualTo(only().getCause() + " " + only().getRemedy());
        assertThat(only().getSinceMs()).isEqualTo(escalation.getTimeMs());
        assertThat(only().getAppIds()).containsExactly("x");
        awake.put("a", held);
        run(1);
        assertThat(open()).isEmpty();
        HistoryEntry end = history.get(history.size() - 1);
        assertThat(end.getKind()).isEqualTo(HistoryKind.RESOLUTION);
        assertThat(end.getDecisionId()).isEqualTo(escalation.getId());
        assertThat(end.getDurationMs()).isEqualTo(nowMs - escalation.getTimeMs());
    }

    @Test
    void aLossOfTelemetryComesFirstAndEndsNoOtherCondition() {
        server("a", app("x", 500));
        server("b", app("y", 600));
        server("c", app("z", 600));
        begin(PolicyName.ADAPTIVE);
        awake.remove("a");
        run(5);
        awake.clear();
        run(5);
        assertThat(open()).containsExactly("NO_TELEMETRY replay", "SERVER_SILENT a");
        assertThat(status.getConditionsByKind()).isEqualTo(Map.of("NO_TELEMETRY", 1, "SERVER_SILENT", 1));
    }

    @Test
    void silenceOnADrainedServerIsNoTrouble() {
        server("a");
        server("b", app("y", 600));
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "a");
        awake.remove("a");
        run(30);
        assertThat(open()).isEmpty();
    }

    @Test
    void guestsThatWentOffWithTheirServerStayDownUntilEachRunsOrIsCleared() {
        server("a", app("w", 100), app("x", 100), app("z", 100));
        server("b", app("y", 300));
        begin(PolicyName.NONE);
        awake.remove("a");
        setPower("a", false);
        run(5);
        assertThat(open()).containsExactly("SERVER_OFF a", "GUESTS_DOWN a");
        awake.get("b").put("w", app("w", 100));
        run(1);
        assertThat(status.getConditions().get(1).getAppIds()).containsExactly("x", "z");

        setPower("a", true);
        awake.put("a", new LinkedHashMap<>());
        run(60);
        assertThat(only().getCause()).isEqualTo("x and z went off with a, and have not been seen running since.");
        send(Commands.clear(null, "z"));
        run(1);
        assertThat(refusals()).isEmpty();
        assertThat(only().getAppIds()).containsExactly("x");
        awake.get("a").put("x", app("x", 100));
        run(1);
        assertThat(open()).isEmpty();
    }

    @Test
    void clearingAServerThatIsOffLeavesItsGuestsDownAndClearingItAgainGivesThemUp() {
        server("a", app("x", 100));
        server("b", app("y", 300));
        begin(PolicyName.NONE);
        awake.remove("a");
        setPower("a", false);
        run(5);
        command(CommandKind.CLEAR, "a");
        run(1);
        assertThat(open()).containsExactly("GUESTS_DOWN a");
        command(CommandKind.CLEAR, "a");
        run(1);
        assertThat(open()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"NONE", "ADAPTIVE"})
    void aLastingOverloadIsOpenAlsoWhereNothingIsMovedForIt(PolicyName policy) {
        server("a", app("x", 500), app("y", 500)).setTrust(Trust.ADVISE);
        server("b", app("z", 100)).setTrust(Trust.ADVISE);
        begin(policy);
        for (int minute = 0; minute < 15; minute++) {
            interval();
        }
        assertThat(open()).containsExactly("OVERLOAD a");
        assertThat(only().getCause()).startsWith("a has been saturated for 14 min");
        awake.get("a").put("x", app("x", 100));
        for (int minute = 0; minute < 6; minute++) {
            interval();
        }
        assertThat(open()).isEmpty();
    }

    @Test
    void aSettingThatNamesNothingIsOpenUntilItIsCorrected() {
        server("a", app("db", 500));
        rules("bd").setPinned(true);
        settings.setQuorums(Map.of("votes", new Quorum(1, List.of("a", "e"))));
        begin(PolicyName.ADAPTIVE);
        run(5);
        assertThat(open()).containsExactly("UNKNOWN_NAME applications", "UNKNOWN_NAME quorums");
        assertThat(status.getConditions().get(0).getCause()).contains("'applications' names bd,");
        settings.setApplications(Map.of());
        settings.setQuorums(null);
        rules("db").setPinned(true);
        configure();
        run(1);
        assertThat(open()).isEmpty();
    }

    @Test
    void aBlockedDrainEndsWithItsObstacle() {
        server("a", app("x", 100));
        server("b", app("y", 100));
        rules("x").setPinned(true);
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "a");
        run(180);
        assertThat(open()).containsExactly("DRAIN_BLOCKED a");
        settings.setApplications(Map.of());
        configure();
        run(1);
        assertThat(open()).isEmpty();
    }

    @Test
    void aFailedStartIsOpenUntilTheGuestRuns() {
        server("a", app("y", 100));
        begin(PolicyName.NONE);
        admit("x", 100, 100);
        answer(last(), OutcomeKind.FAILED);
        run(180);
        assertThat(open()).containsExactly("GUEST_MISSING x");
        awake.get("a").put("x", app("x", 100));
        run(1);
        assertThat(open()).isEmpty();
    }

    @Test
    void spareRoomThatAPauseLeavesMissingIsOpen() {
        server("a", app("x", 100));
        sleeper("b");
        settings.setSpareServers(1);
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.PAUSE, null);
        run(3);
        assertThat(open()).containsExactly("UNPROTECTED a");
        assertThat(only().getRemedy()).contains("lowtide resume");
        command(CommandKind.RESUME, null);
        run(2);
        assertThat(open()).isEmpty();
    }

    @Test
    void anApprovedProposalThatFailsIsOpenUntilItIsAnsweredAgain() {
        server("a", app("x", 100));
        server("b", app("y", 300));
        settings.setApproval(Approval.POWER);
        begin(PolicyName.ADAPTIVE);
        run(2);
        send(Commands.approve("p1"));
        interval();
        answer(last(), OutcomeKind.REFUSED);
        run(20);
        assertThat(open()).containsExactly("PROPOSAL_FAILED p1");
        assertThat(only().getCause()).startsWith("Proposal p1 has stopped with 0 of 2 steps done");
        send(Commands.approve(proposals.get(0).getId()));
        run(3);
        assertThat(open()).isEmpty();
    }

    @Test
    void aMaintenanceWhoseCommandHasEndedDoesNotWaitUnnoticed() {
        server("a");
        server("b", app("y", 300));
        begin(PolicyName.NONE);
        send(Commands.maintain(MaintenanceStep.START, null));
        run(59);
        assertThat(status.getMaintenance().getPhase()).isEqualTo(MaintenancePhase.READY);
        assertThat(open()).isEmpty();
        run(5);
        assertThat(only().getCause()).contains("has waited for over 1 hour for the work on a");

        OperatorCommand begun = Commands.maintain(MaintenanceStep.WORK_BEGUN, "a");
        begun.getMaintenance().setWorkId("run");
        send(begun);
        run(60);
        assertThat(open()).isEmpty();
        run(5);
        assertThat(status.getMaintenance().getPhase()).isEqualTo(MaintenancePhase.FAILED);
        assertThat(only().getCause()).contains("The hook may still run", "a stays drained");
        send(Commands.maintain(MaintenanceStep.CANCEL, null));
        run(1);
        assertThat(open()).isEmpty();
    }
}
