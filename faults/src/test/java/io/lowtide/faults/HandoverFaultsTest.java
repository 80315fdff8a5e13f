package io.lowtide.faults;

import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.OperatorCommand;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class HandoverFaultsTest {
    @Test
    void eachGuestEndsInOneClusterAndNoReservationLeaks() {
        Seeds.run(
                60,
                seed -> new HandoverFaultRun(seed, Plant.NONE).run(),
                "HANDOVER RELIEF",
                "HANDOVER OBJECTIVE",
                "HANDOVER RETURN_HOME",
                "ESCALATE ACTION_FAILED");
    }

    @Test
    void theCheckerCatchesACommitThatIsTakenTwice() {
        AtomicInteger ids = new AtomicInteger();
        Seeds.assertCaught(
                "EACH_REQUEST_GETS_ONE_ANSWER",
                seed -> new HandoverFaultRun(seed, Plant.in(OperatorCommand.class, command -> {
                            if (command.getHandover() != null
                                    && command.getHandover().getStep() == HandoverStep.COMMIT
                                    && ids.incrementAndGet() % 2 == 0) {
                                command.getHandover().setId("other" + ids);
                            }
                        }))
                        .run());
    }
}
