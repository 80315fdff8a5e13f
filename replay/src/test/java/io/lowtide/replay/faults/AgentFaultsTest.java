package io.lowtide.replay.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ServerProfile;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The real agent and leader on hardware that fails. {@link Seeds} says how to run more seeds. */
class AgentFaultsTest {
    @Test
    void noGuestLosesPowerAndTheClusterSettles() {
        Seeds.run(
                seed -> new AgentFaultRun(seed, false, record -> {}).run(),
                "MIGRATE RELIEF",
                "MIGRATE CONSOLIDATION",
                "MIGRATE DRAIN",
                "SLEEP EMPTY",
                "WAKE RELIEF",
                "WAKE ADMISSION",
                "ESCALATE APP_STUCK",
                "ESCALATE SERVER_IN_DOUBT",
                "ESCALATE NO_TARGET",
                "ESCALATE ACTION_FAILED");
    }

    @Test
    void throughProxmoxQuorumAndCephHostsAreKeptToo() {
        Seeds.run(
                40,
                seed -> new AgentFaultRun(seed, true, record -> {}).run(),
                "MIGRATE CONSOLIDATION",
                "SLEEP EMPTY",
                "WAKE ADMISSION",
                "ESCALATE SERVER_IN_DOUBT");
    }

    /** The agent is down just while a server without a BMC puts off its shutdown. */
    @ParameterizedTest
    @ValueSource(ints = {7219, 8883})
    void anAgentsOutageIsNotTakenForAServerGoingOff(int seed) {
        assertThat(new AgentFaultRun(seed, false, record -> {}).run())
                .anyMatch(decision -> decision.getKind() == DecisionKind.SLEEP);
    }

    static Stream<Arguments> plantedFaults() {
        return Stream.of(
                plant(
                        "a host that was not seen off is trusted again",
                        "NO_GUEST_LOSES_POWER",
                        ActionOutcome.class,
                        outcome -> {
                            if (outcome.getDetail().contains("was not seen off")) {
                                outcome.setKind(OutcomeKind.REFUSED);
                            }
                        }),
                plant(
                        "an empty list from monitoring is believed",
                        "NO_GUEST_LOSES_POWER",
                        LoadReport.class,
                        report -> report.setUnverified(false)),
                plant(
                        "a decision starts whatever was forbidden since",
                        "FORBIDDEN_NEVER_STARTS",
                        ClusterStatus.class,
                        status -> status.setStartable(LongStream.rangeClosed(1, status.getLastSequence())
                                .boxed()
                                .toList())),
                plant(
                        "a saturated host does not count as overloaded",
                        "OVERLOAD_IS_RELIEVED_OR_ESCALATED",
                        LoadReport.class,
                        report -> {
                            report.setOverloadedShare(0.0);
                            report.getApps().stream()
                                    .filter(app -> app.getCpuMhz() != null)
                                    .forEach(app -> app.setCpuMhz(0.9 * app.getCpuMhz()));
                        }),
                plant(
                        "a failed move is held against nobody",
                        "RETRIES_ARE_BOUNDED",
                        ActionOutcome.class,
                        outcome -> outcome.setBlame(Blame.NOBODY)),
                plant(
                        "a profile overstates memory",
                        "MEMORY_IS_NEVER_OVER_PROMISED",
                        ServerProfile.class,
                        profile -> profile.setMemoryMib(1e6)));
    }

    private static <T> Arguments plant(String name, String invariant, Class<T> type, Consumer<T> change) {
        Consumer<SpecificRecord> plant = value -> {
            if (type.isInstance(value)) {
                change.accept(type.cast(value));
            }
        };
        return Arguments.of(name, invariant, plant);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("plantedFaults")
    void theCheckerCatchesAPlantedFault(String name, String invariant, Consumer<SpecificRecord> plant) {
        Seeds.assertCaught(invariant, seed -> new AgentFaultRun(seed, false, plant).run());
    }
}
