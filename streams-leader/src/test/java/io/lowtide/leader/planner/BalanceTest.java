package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Approval;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BalanceTest extends TinyCluster {
    private void lopsided(double mhz, double memoryMib) {
        server(
                "a",
                IntStream.range(0, 6)
                        .mapToObj(number -> app("x" + number, mhz, memoryMib))
                        .toArray(AppLoad[]::new));
        server("b");
        server("c");
        settings.setBalance(true);
    }

    @ParameterizedTest
    @CsvSource({"ADAPTIVE, 100, 1", "ADAPTIVE, 1, 100", "PAPER, 100, 100"})
    void eitherResourceIsEvenedOutByTheFewestMoves(PolicyName policy, double mhz, double memoryMib) {
        lopsided(mhz, memoryMib);
        settings.setMinAwakeServers(3);
        begin(policy);
        run(30);
        assertThat(awake.values()).allMatch(apps -> apps.size() == 2);
        assertThat(decisions).hasSize(4).allMatch(move -> move.getReason() == ReasonCode.BALANCE);
    }

    @Test
    void itKeepsNoServerOn() {
        lopsided(100, 100);
        begin(PolicyName.ADAPTIVE);
        run(30);
        assertThat(said()).containsExactlyInAnyOrder("SLEEP b", "SLEEP c");
    }

    @Test
    void itSpreadsOutsideTheHoursForConsolidationAndPacksWithinThem() {
        lopsided(100, 100);
        settings.setConsolidationHours(List.of("00:20-06:00"));
        begin(PolicyName.PAPER);
        run(19);
        assertThat(awake.values()).hasSize(3).allMatch(apps -> apps.size() == 2);
        run(20);
        assertThat(awake).hasSize(1);
    }

    @Test
    void itKeepsTheRulesAndTheBudget() {
        lopsided(100, 100);
        rules("x0", "x1", "x2", "x3").setPinned(true);
        settings.setMinAwakeServers(3);
        settings.setMaxMovesPerDay(1);
        begin(PolicyName.ADAPTIVE);
        run(30);
        assertThat(said()).singleElement().asString().matches("MIGRATE x[45] .");
    }

    @Test
    void itsMovesCanWaitForApproval() {
        lopsided(100, 100);
        settings.setMinAwakeServers(3);
        settings.setApproval(Approval.ALL);
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(said()).isEmpty();
        assertThat(proposals)
                .hasSize(4)
                .allMatch(proposal -> proposal.getSummary().contains("to balance the load"));

        settings.setBalance(false);
        configure();
        run(2);
        assertThat(proposals).noneMatch(proposal -> proposal.getPhase() == ProposalPhase.OFFERED);
    }
}
