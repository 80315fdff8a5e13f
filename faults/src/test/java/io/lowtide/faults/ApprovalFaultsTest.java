package io.lowtide.faults;

import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OperatorCommand;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The real agent and leader on hardware that fails, under an operator who answers proposals. */
class ApprovalFaultsTest {
    private static List<Decision> run(int seed, Plant plant) {
        return new AgentFaultRun(seed, false, plant)
                .withApproval(seed % 2 == 0 ? Approval.POWER : Approval.ALL)
                .run();
    }

    @Test
    void nothingUnapprovedStartsAndEveryOtherInvariantHolds() {
        Seeds.run(
                60,
                seed -> run(seed, Plant.NONE),
                "MIGRATE CONSOLIDATION",
                "MIGRATE RELIEF",
                "SLEEP EMPTY",
                "WAKE ADMISSION",
                "WAKE RELIEF");
    }

    static Stream<Named<Plant>> plantedFaults() {
        return Stream.of(
                Named.of("the setting is ignored", Plant.in(OperatorCommand.class, command -> {
                    if (command.getSettings() != null) {
                        command.getSettings().setApproval(Approval.NONE);
                    }
                })),
                Named.of("a rejection is taken for an approval", Plant.in(OperatorCommand.class, command -> {
                    if (command.getKind() == CommandKind.REJECT) {
                        command.setKind(CommandKind.APPROVE);
                    }
                })),
                Named.of("an approved move goes elsewhere", Plant.in(Decision.class, decision -> {
                    if (decision.getKind() == DecisionKind.MIGRATE && decision.getProposalId() != null) {
                        decision.setServerId(decision.getSourceServerId());
                    }
                })));
    }

    @ParameterizedTest
    @MethodSource("plantedFaults")
    void theCheckerCatchesAPlantedFault(Plant plant) {
        Seeds.assertCaught("NOTHING_UNAPPROVED_STARTS", seed -> run(seed, plant));
    }
}
