package io.lowtide.replay.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.OperatorCommand;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HandoverFaultsTest {
    @Test
    void eachGuestEndsInOneClusterAndNoReservationLeaks() {
        Seeds.run(
                60,
                seed -> new HandoverFaultRun(seed, record -> {}).run(),
                "HANDOVER RELIEF",
                "HANDOVER OBJECTIVE",
                "ESCALATE ACTION_FAILED");
    }

    @Test
    void theCheckerCatchesACommitThatIsTakenTwice() {
        AtomicInteger ids = new AtomicInteger();
        Seeds.assertCaught(
                "EACH_REQUEST_GETS_ONE_ANSWER",
                seed -> new HandoverFaultRun(seed, record -> {
                            if (record instanceof OperatorCommand command
                                    && command.getHandover() != null
                                    && command.getHandover().getStep() == HandoverStep.COMMIT
                                    && ids.incrementAndGet() % 2 == 0) {
                                command.getHandover().setId("other" + ids);
                            }
                        })
                        .run());
    }

    /** Blind monitoring was taken for a departure, and a clock a day ahead made a cluster forget a commit. */
    @ParameterizedTest
    @ValueSource(ints = {159, 414, 223, 335})
    void seedsThatNeedRareFaultsPass(int seed) {
        assertThat(new HandoverFaultRun(seed, record -> {}).run())
                .anyMatch(decision -> decision.getKind() == DecisionKind.ADMIT);
    }
}
