package io.lowtide.leader.action;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PlanSummary;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FailureAttributionTest extends TinyCluster {
    /** Every move of the given application, or to the given server, fails. All else is carried out. */
    private void runFailing(String culprit, int intervals) {
        int handled = decisions.size();
        for (int i = 0; i < intervals; i++) {
            interval();
            while (handled < decisions.size()) {
                Decision decision = decisions.get(handled++);
                if (decision.getKind() == DecisionKind.MIGRATE
                        && List.of(decision.getAppId(), decision.getServerId()).contains(culprit)) {
                    send(new ActionOutcome(decision.getId(), OutcomeKind.FAILED, "no such bridge"));
                    send(new Tick(true));
                } else if (decision.getKind() != DecisionKind.ESCALATE) {
                    carryOut(decision);
                }
            }
        }
    }

    @Test
    void aGuestThatCannotMoveIsTriedThreeTimesAndEscalatedWhileTheOthersGo() {
        server("a", app("stuck", 100, 200), app("x", 100));
        server("b", app("y", 100));
        settings.setMaxMigrationsPerServer(1);
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "a");
        runFailing("stuck", 1);
        assertThat(hostOf("x")).isEqualTo("b");
        runFailing("stuck", 200);
        assertThat(said()).filteredOn("MIGRATE stuck b"::equals).hasSize(3);
        assertThat(decisions)
                .filteredOn(decision -> decision.getReason() == ReasonCode.APP_STUCK)
                .singleElement()
                .satisfies(decision ->
                        assertThat(decision.getExplanation()).contains("stuck is left on a", "no such bridge"));
        assertThat(why("a")).startsWith("Drain blocked: stuck cannot move");
        send(Commands.clear(null, "stuck"));
        runFailing("nothing", 1);
        assertThat(hostOf("stuck")).isEqualTo("b");
    }

    @Test
    void reliefGoesAroundAFailedGuestAtOnce() {
        server("a", app("stuck", 200, 1), app("x", 400, 400), app("w", 400, 400));
        server("b").setNeverSleep(true);
        begin(PolicyName.ADAPTIVE);
        runFailing("stuck", 1);
        assertThat(said()).startsWith("MIGRATE stuck b");
        assertThat(awake.get("b")).hasSize(1);
    }

    @Test
    void aTargetThatFailsMovesWhichThenSucceedElsewhereIsEscalatedInsteadOfTheGuests() {
        server("a", app("x1", 10), app("x2", 10), app("x3", 10));
        server("bad", app("y", 500));
        server("good", app("z", 100));
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "a");
        runFailing("bad", 10);
        assertThat(awake.get("good")).hasSize(4);
        assertThat(said())
                .filteredOn(decision -> decision.startsWith("ESCALATE"))
                .containsExactly("ESCALATE bad");
    }

    @Test
    void aMoveThatMayStillRunKeepsItsTargetOnAndIsNotRepeated() {
        server("a", app("x", 100));
        server("b");
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.DRAIN, "a");
        interval();
        send(new ActionOutcome(last().getId(), OutcomeKind.FAILED, "x is not seen on b", null, true, null));
        command(CommandKind.UNDRAIN, "a");
        IntStream.range(0, 50).forEach(unused -> interval());
        assertThat(said()).containsExactly("MIGRATE x b", "ESCALATE x a");
    }

    @Test
    void aLateWordThatAnExpiredMoveMayStillRunKeepsItsTargetOn() {
        server("a", app("x", 100));
        server("b");
        begin(PolicyName.ADAPTIVE);
        command(CommandKind.DRAIN, "a");
        interval();
        String move = last().getId();
        while (nowMs < decisions.get(0).getExpiresMs() + 240_000) {
            interval();
        }
        send(new ActionOutcome(move, OutcomeKind.FAILED, "x is not seen on b", null, true, null));
        command(CommandKind.UNDRAIN, "a");
        IntStream.range(0, 50).forEach(unused -> interval());
        assertThat(said()).doesNotContain("SLEEP b");
        assertThat(servers.get("b").getIncoming()).isEqualTo(1);
    }

    @Test
    void whatThePlatformRulesOutIsNeverTriedAndIsNamed() {
        server("a", app("paused", 100), app("wide", 100));
        server("b");
        awake.get("a").get("paused").setMoveLimits(new MoveLimits("it is paused", Map.of()));
        awake.get("a").get("wide").setMoveLimits(new MoveLimits(null, Map.of("b", "its 8 vCPUs")));
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "a");
        run(2);
        assertThat(said()).containsExactly("ESCALATE a");
        assertThat(why("a")).contains("paused cannot move: it is paused", "ruled out by its 8 vCPUs on b");
    }

    @Test
    void adviceThatIsNotTakenCountsAsNoFailureAndShowsTheWholePlan() {
        server("a", app("x", 100), app("w", 100)).setTrust(Trust.ADVISE);
        server("b", app("y", 400)).setTrust(Trust.ADVISE);
        settings.setMaxMigrationsPerServer(1);
        begin(PolicyName.ADAPTIVE);
        for (int minute = 0; minute < 240; minute++) {
            interval();
            assertThat(plan)
                    .isEqualTo(new PlanSummary(
                            List.of("Move x from a to b", "Move w from a to b", "Put a to sleep"), 2, 0, 1, 100.0));
        }
        assertThat(said()).hasSizeGreaterThan(10).allMatch(decision -> decision.startsWith("MIGRATE"));
    }

    @Test
    void anAgentThatMayOnlyMoveGetsNoPowerDecision() {
        server("a", app("x", 100)).setTrust(Trust.MOVE);
        server("b", app("y", 400)).setTrust(Trust.MOVE);
        sleeper("c").setTrust(Trust.MOVE);
        begin(PolicyName.ADAPTIVE);
        run(3);
        assertThat(why("a")).contains("switching it off would save 100 W");
        settings.setMinAwakeServers(3);
        configure();
        run(3);
        assertThat(said()).containsExactly("MIGRATE x b");
    }
}
