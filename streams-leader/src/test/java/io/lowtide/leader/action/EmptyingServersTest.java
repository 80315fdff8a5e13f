package io.lowtide.leader.action;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.leader.testing.TinyCluster;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The server a is being emptied into b, and c sleeps. */
class EmptyingServersTest extends TinyCluster {
    private Decision beginEvacuation() {
        settings.setMaxMigrationsPerServer(1);
        settings.setAdmissionLimitShare(1.0);
        server("a", app("x", 50), app("y", 50));
        server("b", app("big", 300, 600));
        sleeper("c").setMemoryMib(500.0);
        begin(PolicyName.ADAPTIVE);
        for (int round = 0; round < 60 && decisions.isEmpty(); round++) {
            interval();
        }
        assertThat(said()).containsExactly("MIGRATE x b");
        return last();
    }

    /** With 400 MiB it would also fit on the sleeper, and with 700 nowhere else. */
    @ParameterizedTest
    @ValueSource(ints = {400, 700})
    void anApplicationThatFitsThereCallsTheSleepAndTheWaitingMovesOff(int memoryMib) {
        beginEvacuation();
        admit("new", 100, memoryMib);
        run(3);
        assertThat(said()).containsExactly("MIGRATE x b", "ADMIT new a");
    }

    @Test
    void oneThatNeedsAllOfTheServerWaitsForTheMoves() {
        beginEvacuation();
        admit("new", 100, 950);
        run(3);
        assertThat(said()).containsExactly("MIGRATE x b", "MIGRATE y b", "ADMIT new a");
    }

    @Test
    void oneThatFitsOnAServerInUseCallsNothingOff() {
        beginEvacuation();
        admit("new", 100, 100);
        run(3);
        assertThat(said()).containsExactly("MIGRATE x b", "ADMIT new b", "MIGRATE y b", "SLEEP a");
    }

    @Test
    void aShutdownThatHasNotStartedIsWithdrawn() {
        beginEvacuation();
        obey();
        interval();
        Decision sleep = last();
        assertThat(status.getStartable()).contains(sleep.getSequence());
        admit("new", 100, 950);
        send(new Tick(false));
        assertThat(status.getStartable()).doesNotContain(sleep.getSequence());
        send(new ActionOutcome(sleep.getId(), OutcomeKind.REFUSED, "withdrawn", Blame.NOBODY, false, null));
        interval();
        assertThat(said()).containsExactly("MIGRATE x b", "MIGRATE y b", "SLEEP a", "ADMIT new a");
    }
}
