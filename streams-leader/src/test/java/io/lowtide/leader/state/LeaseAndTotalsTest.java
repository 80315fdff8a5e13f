package io.lowtide.leader.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LeaseAndTotalsTest extends TinyCluster {
    @Test
    void aSecondAgentGetsTheLeaseOnlyAfterAMinuteAndInheritsWhatWasDecided() {
        server("s1");
        begin(PolicyName.NONE);
        send(Commands.lease("first"));
        admit("a", 100, 100);
        nowMs += 59_000;
        send(new Tick(false));
        send(Commands.lease("second"));
        send(new Tick(false));
        assertThat(status.getLease().getAgentId()).isEqualTo("first");
        nowMs += 1000;
        send(new Tick(false));
        send(Commands.lease("second"));
        send(Commands.lease("first"));
        send(new Tick(false));
        assertThat(status.getLease()).extracting("agentId", "inheritedSequence").containsExactly("second", 1L);
    }

    private void pass(int seconds) {
        nowMs += 1000L * seconds;
        send(new Tick(false));
    }

    private void firstHoldsTheLeaseWithOneDecision() {
        server("s1");
        begin(PolicyName.NONE);
        send(Commands.lease("first"));
        admit("a", 100, 100);
    }

    private void secondStarts() {
        OperatorCommand request = Commands.lease("second");
        request.setJustStarted(true);
        send(request);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void whatIsDecidedWhileTheHolderSeemsGoneIsLeftForItsSuccessorToStart(boolean successorIsThere) {
        firstHoldsTheLeaseWithOneDecision();
        pass(5);
        if (successorIsThere) {
            secondStarts();
        }
        pass(successorIsThere ? 5 : 20);
        admit("b", 100, 100);
        pass(5);
        assertThat(status.getLease()).extracting("agentId", "agentClockMs").containsExactly("first", 0L);
        pass(45);
        send(Commands.lease("second"));
        pass(5);
        assertThat(status.getLease()).extracting("agentId", "inheritedSequence").containsExactly("second", 1L);
        assertThat(status.getStartable()).contains(2L);
    }

    @Test
    void aHolderThatAsksAgainActsOnBesideAStandbyAndUnderSlowTicks() {
        firstHoldsTheLeaseWithOneDecision();
        secondStarts();
        admit("b", 100, 100);
        send(Commands.lease("first"));
        send(Commands.lease("second"));
        pass(40);
        assertThat(status.getLease().getAgentClockMs()).isPositive();
        pass(20);
        send(Commands.lease("second"));
        pass(5);
        assertThat(status.getLease()).extracting("agentId", "inheritedSequence").containsExactly("second", 2L);
    }

    /** A sleeper saves its 100 W of idling. The first hour is at the tariff's price, and the second at the event's. */
    @Test
    void theSavingIsCountedAtEachHoursRates() {
        server("s1", app("a", 500));
        sleeper("s2");
        settings.setTariff(Map.of("22:00-06:00", 0.1));
        settings.setCo2GramsPerKwh(500.0);
        begin(PolicyName.NONE);
        run(60);
        send(Commands.setRates(new GridRates(0.5, 100.0)));
        run(60);
        ClusterTotals totals = status.getTotals();
        assertThat(totals.getKwh()).isCloseTo(0.3, within(0.005));
        assertThat(totals.getSavedKwh()).isCloseTo(0.2, within(0.002));
        assertThat(totals.getSavedMoney()).isCloseTo(0.1 * 0.1 + 0.1 * 0.5, within(0.001));
        assertThat(totals.getSavedCo2Kg()).isCloseTo(0.1 * 0.5 + 0.1 * 0.1, within(0.001));
    }
}
