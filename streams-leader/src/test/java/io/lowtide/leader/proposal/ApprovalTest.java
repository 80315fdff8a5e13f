package io.lowtide.leader.proposal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FrequencyStep;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.ServerRules;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ApprovalTest extends TinyCluster {
    /** Emptying b is the one thing worth doing. */
    private Proposal offer(Approval approval) {
        settings.setApproval(approval);
        server("a", app("x", 300)).setNeverSleep(true);
        server("b", app("y", 100), app("z", 100));
        begin(PolicyName.ADAPTIVE);
        run(6);
        assertThat(said()).isEmpty();
        assertThat(proposals).hasSize(1);
        return proposals.get(0);
    }

    @Test
    void aProposalKeepsItsIdAndStepsAndStartsOnlyOnceApproved() {
        Proposal offered = offer(Approval.POWER);
        assertThat(offered.getSummary()).isEqualTo("Empty b and switch it off: 2 moves, under a minute, saves 100 W");
        assertThat(why("b")).contains("proposal " + offered.getId() + " waits for approval");
        awake.get("a").put("x", app("x", 310));
        run(30);
        assertThat(proposals).containsExactly(offered);
        assertThat(said()).isEmpty();

        OperatorCommand approval = Commands.approve(offered.getId());
        approval.setOperator("kim");
        send(approval);
        run(4);
        assertThat(said()).containsExactlyInAnyOrder("MIGRATE y a", "MIGRATE z a", "SLEEP b");
        assertThat(decisions).allMatch(decision -> offered.getId().equals(decision.getProposalId()));
        assertThat(proposals).isEmpty();
        assertThat(history)
                .filteredOn(entry -> entry.getCommand() == CommandKind.APPROVE)
                .extracting(HistoryEntry::getOperator)
                .containsExactly("kim");
        assertThat(noted(HistoryKind.PROPOSAL)).singleElement().asString().contains("is done");
    }

    @Test
    void aRejectedServerStaysOnForTheSpanAndIsThenOfferedUnderANewId() {
        Proposal offered = offer(Approval.POWER);
        send(Commands.reject(offered.getId(), Duration.ofMinutes(20)));
        run(18);
        assertThat(proposals).isEmpty();
        assertThat(why("b")).contains("rejected " + offered.getId());
        run(5);
        assertThat(proposals).extracting(Proposal::getId).hasSize(1).doesNotContain(offered.getId());
        assertThat(said()).isEmpty();
    }

    @Test
    void anApprovedProposalThatWouldNowDoSomethingElseIsOfferedAnew() {
        Proposal offered = offer(Approval.POWER);
        send(Commands.approve(offered.getId()));
        awake.get("b").put("late", app("late", 50));
        report("b");
        run(8);
        assertThat(said()).containsExactly("ESCALATE b");
        assertThat(noted(HistoryKind.PROPOSAL)).singleElement().asString().contains("withdrawn before its start");
        assertThat(proposals).singleElement().satisfies(next -> {
            assertThat(next.getId()).isNotEqualTo(offered.getId());
            assertThat(next.getMoves()).isEqualTo(3);
            assertThat(next.getPhase()).isEqualTo(ProposalPhase.OFFERED);
        });
    }

    @Test
    void anApprovalDoesNotCoverAGuestThatArrivesAfterTheStart() {
        send(Commands.approve(offer(Approval.POWER).getId()));
        interval();
        awake.get("b").put("late", app("late", 50));
        obey();
        run(8);
        assertThat(said()).containsExactlyInAnyOrder("MIGRATE y a", "MIGRATE z a", "ESCALATE b");
        assertThat(noted(HistoryKind.PROPOSAL))
                .singleElement()
                .asString()
                .contains("has stopped with 2 of 3 steps done");
    }

    @Test
    void anAnswerToAProposalThatIsGoneIsRefusedWithTheCause() {
        String id = offer(Approval.POWER).getId();
        send(Commands.reject(id, null));
        send(Commands.approve(id));
        send(Commands.approve("p99"));
        assertThat(refusals())
                .satisfiesExactly(
                        cause -> assertThat(cause).contains("has ended, or was withdrawn"),
                        cause -> assertThat(cause).contains("there is no proposal 'p99'"));
        run(3);
        assertThat(said()).isEmpty();
    }

    @Test
    void anApprovalWaitsForAPauseToEnd() {
        String id = offer(Approval.POWER).getId();
        command(CommandKind.PAUSE, null);
        send(Commands.approve(id));
        run(3);
        assertThat(said()).isEmpty();
        command(CommandKind.RESUME, null);
        run(4);
        assertThat(said()).contains("SLEEP b");
    }

    @Test
    void wakesAdmissionsAndTheReliefOfASaturatedServerNeverWait() {
        settings.setApproval(Approval.ALL);
        server("a", app("x", 500), app("y", 500));
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        run(4);
        admit("new", 50, 100);
        run(1);
        assertThat(decisions)
                .extracting(Decision::getKind)
                .containsExactly(DecisionKind.WAKE, DecisionKind.MIGRATE, DecisionKind.ADMIT);
        assertThat(decisions).allMatch(decision -> decision.getProposalId() == null);
    }

    @Test
    void aBrokenRuleIsRepairedAtOnceUnderPowerAndWaitsUnderAll() {
        settings.setApproval(Approval.ALL);
        server("a", app("x", 100), app("y", 100)).setNeverSleep(true);
        server("b").setNeverSleep(true);
        rules("x", "y").setAntiAffinityGroups(List.of("apart"));
        begin(PolicyName.ADAPTIVE);
        run(6);
        assertThat(said()).isEmpty();
        assertThat(proposals)
                .singleElement()
                .extracting(Proposal::getSummary)
                .asString()
                .contains("from a to b to keep a rule");
        settings.setApproval(Approval.POWER);
        configure();
        run(2);
        assertThat(said()).singleElement().asString().matches("MIGRATE [xy] b");
        assertThat(proposals).isEmpty();
    }

    @Test
    void clearingAGuestEndsTheRejectionOfItsMove() {
        settings.setApproval(Approval.ALL);
        server("a", app("x", 100), app("y", 100)).setNeverSleep(true);
        server("b").setNeverSleep(true);
        rules("x", "y").setAntiAffinityGroups(List.of("apart"));
        begin(PolicyName.ADAPTIVE);
        run(6);
        String guest = proposals.get(0).getSteps().get(0).getAppId();
        send(Commands.reject(proposals.get(0).getId(), Duration.ofDays(30)));
        run(3);
        assertThat(proposals).isEmpty();
        OperatorCommand clear = new OperatorCommand(CommandKind.CLEAR, null, null);
        clear.setAppId(guest);
        send(clear);
        run(2);
        assertThat(proposals).hasSize(1);
    }

    @Test
    void aBurstOnTheTargetDelaysAnApprovedProposalAndDoesNotWithdrawIt() {
        settings.setApproval(Approval.POWER);
        server("a", app("x", 750)).setNeverSleep(true);
        server("b", app("y", 150));
        begin(PolicyName.ADAPTIVE);
        run(60);
        String id = proposals.get(0).getId();
        send(Commands.approve(id));
        awake.get("a").put("x", app("x", 795));
        run(1);
        assertThat(said()).isEmpty();
        assertThat(proposals).extracting(Proposal::getId).containsExactly(id);
        awake.get("a").put("x", app("x", 750));
        run(3);
        assertThat(said()).containsExactly("MIGRATE y a", "SLEEP b");
    }

    @Test
    void aSlowerFrequencyIsProposedAndAFasterOneIsNot() {
        settings.setApproval(Approval.ALL);
        server("a", app("x", 200), app("y", 150))
                .setFrequencySteps(List.of(new FrequencyStep(1000, 0.6, 0.7), new FrequencyStep(2000, 1.0, 1.0)));
        begin(PolicyName.PAPER);
        run(3);
        assertThat(said()).isEmpty();
        Proposal offered = proposals.get(0);
        // 0.7 × 158 W at 350 of 600 MHz, against 135 W.
        assertThat(offered.getSummary()).isEqualTo("Run a at 1000 MHz: saves 24 W");

        send(Commands.approve(offered.getId()));
        run(2);
        assertThat(noted(HistoryKind.PROPOSAL)).singleElement().asString().contains("is done");
        awake.get("a").get("x").setCpuMhz(400.0);
        report("a");
        send(new ImperativeRequest("a", RequestKind.SCALE, 550.0, List.of("x")));
        run(1);
        assertThat(decisions)
                .extracting(Decision::getFrequencyMhz, Decision::getProposalId)
                .containsExactly(tuple(1000, offered.getId()), tuple(2000, null));
    }

    @Test
    void anApprovedScaleInStartsOnlyIfDemandIsStillLow() {
        AppLoad web = app("web", 900);
        web.setTraits(new AppTraits(0.0, 30.0, 5.0, null, null));
        server("a", web).setNeverSleep(true);
        server("b").setNeverSleep(true);
        begin(PolicyName.PAPER);
        run(1);
        settings.setApproval(Approval.ALL);
        configure();
        web.setCpuMhz(250.0);
        awake.get("b").put("web~2", new AppLoad("web~2", 250.0, 900.0, 100.0, null));
        run(2);
        assertThat(proposals.get(0).getSummary()).isEqualTo("Remove the replica web~2 from b: no change in power");

        send(Commands.approve(proposals.get(0).getId()));
        web.setCpuMhz(500.0);
        report("a");
        run(1);
        assertThat(noted(HistoryKind.PROPOSAL)).singleElement().asString().contains("withdrawn before its start");

        web.setCpuMhz(250.0);
        run(1);
        send(Commands.approve(proposals.get(0).getId()));
        interval();
        assertThat(decisions)
                .extracting(Decision::getKind)
                .containsExactly(DecisionKind.SCALE_OUT, DecisionKind.ESCALATE, DecisionKind.SCALE_IN);
    }

    @Test
    void proposalsFitTogetherAndTakeNoRoomFromADrain() {
        settings.setApproval(Approval.POWER);
        server("a", app("big", 100, 400)).setNeverSleep(true);
        server("b", app("x", 50, 400));
        server("c", app("y", 60, 400));
        profiles.values().forEach(profile -> profile.setMemoryMib(1000.0));
        settings.setMemoryReserveMib(0);
        begin(PolicyName.ADAPTIVE);
        run(6);
        // Two guests fit on a server, so only one of b and c can be emptied.
        assertThat(proposals)
                .extracting(Proposal::getSummary)
                .singleElement()
                .asString()
                .startsWith("Empty b");
        String target = proposals.get(0).getSteps().get(0).getServerId();
        String other = target.equals("a") ? "c" : "a";

        rules(awake.get(other).keySet().iterator().next()).setRequiredLabels(List.of("fast"));
        settings.setServers(Map.of(
                target, new ServerRules(false, List.of("fast")), other, new ServerRules(false, List.of("fast"))));
        configure();
        command(CommandKind.DRAIN, other);
        run(2);
        assertThat(said()).singleElement().asString().startsWith("MIGRATE").endsWith(" " + target);
        assertThat(proposals).isEmpty();
    }
}
