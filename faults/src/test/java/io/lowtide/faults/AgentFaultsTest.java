package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.state.ServerState;
import io.lowtide.platform.PowerInspection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The real agent and leader on hardware that fails. {@link Seeds} says how to run more seeds. */
class AgentFaultsTest {
    @Test
    void noGuestLosesPowerAndTheClusterSettles() {
        Seeds.run(
                seed -> new AgentFaultRun(seed, false, Plant.NONE).run(),
                "MIGRATE RELIEF",
                "MIGRATE CONSOLIDATION",
                "MIGRATE DRAIN",
                "MIGRATE MAKE_ROOM",
                "WAKE SPARE_CAPACITY",
                "ESCALATE SPARE_CAPACITY",
                "SLEEP EMPTY",
                "WAKE RELIEF",
                "WAKE ADMISSION",
                "ESCALATE APP_STUCK",
                "ESCALATE SERVER_IN_DOUBT",
                "ESCALATE NO_TARGET",
                "ESCALATE NO_TELEMETRY",
                "ESCALATE ACTION_FAILED");
    }

    /** Each has found a fault, in the product or in a checker, that the usual seeds do not reach. */
    @ParameterizedTest
    @ValueSource(ints = {2133, 5902, 6255, 7009, 7911, 7958, 7971, 8937, 12075, 12109, 13824, 14239, 15166, 19102})
    void aRareSeedPasses(int seed) {
        assertThat(new AgentFaultRun(seed, false, Plant.NONE).run()).isNotEmpty();
    }

    @Test
    void throughProxmoxQuorumAndCephHostsAreKeptToo() {
        Seeds.run(
                40,
                seed -> new AgentFaultRun(seed, true, Plant.NONE).run(),
                "MIGRATE CONSOLIDATION",
                "SLEEP EMPTY",
                "WAKE ADMISSION",
                "ESCALATE SERVER_IN_DOUBT");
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
                        profile -> profile.setMemoryMib(1e6)),
                plant(
                        "memory in use is not seen",
                        "A_LACK_OF_MEMORY_IS_RELIEVED_OR_ESCALATED",
                        LoadReport.class,
                        report -> report.setMemoryFreeMib(null)),
                Arguments.of(
                        "a BMC's address is believed",
                        "NO_GUEST_LOSES_POWER",
                        Plant.replacing(
                                "inspectPower", unused -> CompletableFuture.completedFuture(PowerInspection.DIRECT))),
                Arguments.of("two agents share the lease", "NO_DECISION_STARTS_TWICE", new Plant() {
                    @Override
                    public boolean agentsShareAnId() {
                        return true;
                    }
                }),
                plant(
                        "a BMC that fails is noticed only when its host is needed",
                        "TROUBLE_IS_TOLD",
                        ServerProfile.class,
                        profile -> profile.setTroubles(null)),
                plant("telemetry fails without a word", "TROUBLE_IS_TOLD", Decision.class, decision -> {
                    if (decision.getReason() == ReasonCode.NO_TELEMETRY) {
                        decision.setKind(DecisionKind.UNKNOWN);
                    }
                }),
                plant(
                        "a host that was started by hand is not held",
                        "A_HOST_STARTED_BY_HAND_STAYS_ON",
                        OperatorCommand.class,
                        command -> command.setWakesAll(command.getKind() == CommandKind.PAUSE)));
    }

    static Stream<Arguments> plantedClaims() {
        return Stream.of(
                plant(
                        "the status always says that N+1 holds",
                        "N_PLUS_ONE_IS_NOT_CLAIMED_FALSELY",
                        ClusterStatus.class,
                        status -> status.setFailover(new FailoverStatus(1, 0, List.of(), 0))),
                plant(
                        "the status says that N+1 holds where only the CPU is lacking",
                        "N_PLUS_ONE_IS_NOT_CLAIMED_WITHOUT_THE_CPU",
                        ClusterStatus.class,
                        status -> status.setFailover(new FailoverStatus(1, 0, List.of(), 0))),
                plant(
                        "the status says that N+1 holds while guests are down",
                        "N_PLUS_ONE_IS_NOT_CLAIMED_WHILE_GUESTS_ARE_DOWN",
                        ClusterStatus.class,
                        status -> status.setFailover(new FailoverStatus(1, 0, List.of(), 0))),
                plant(
                        "a remedy says only to switch a failed host on",
                        "NO_GUEST_RUNS_TWICE: the boot",
                        ClusterStatus.class,
                        status -> status.getConditions().stream()
                                .filter(open -> open.getKind() == ConditionKind.SERVER_OFF)
                                .forEach(open -> open.setRemedy("Switch it on."))),
                plant(
                        "a remedy takes a silent host for off",
                        "NO_GUEST_RUNS_TWICE: the restart",
                        ClusterStatus.class,
                        status -> status.getConditions().stream()
                                .filter(open -> open.getCommand() == CommandKind.CONFIRM_OFF)
                                .forEach(open -> open.setRemedy("Confirm it."))),
                plant(
                        "a host that is off after a restore counts as asleep",
                        "A_FAILED_HOST_IS_NOT_WOKEN",
                        ServerState.class,
                        server -> server.setOnInBackup(false)));
    }

    static Set<ConditionKind> judgedKinds() {
        return ConditionChecker.JUDGED;
    }

    @ParameterizedTest
    @MethodSource("judgedKinds")
    void theCheckerCatchesAConditionThatNeverEnds(ConditionKind kind) {
        Plant plant = Plant.in(
                ClusterStatus.class,
                status -> status.getConditions()
                        .add(new Condition(kind, "planted", "s1", List.of(), 0L, "", "", null, List.of())));
        Seeds.assertCaught(
                "NO_CONDITION_OUTLIVES_ITS_CAUSE: " + kind + " planted",
                seed -> new AgentFaultRun(seed, false, plant).run());
    }

    @ParameterizedTest
    @CsvSource({
        "OVERLOAD, overload",
        "OUT_OF_MEMORY, no memory",
        "SERVER_FAULT, no wake",
        "SERVER_SILENT, no sight",
        "GUESTS_DOWN, guests down"
    })
    @Tag("interop")
    void theCheckerCatchesTroubleThatIsLeftOut(ConditionKind kind, String trouble) {
        Plant plant = Plant.in(
                ClusterStatus.class, status -> status.getConditions().removeIf(open -> open.getKind() == kind));
        Seeds.assertCaught(
                "A_LASTING_TROUBLE_IS_OPEN: " + trouble, seed -> new AgentFaultRun(seed, false, plant).run());
    }

    private static <T> Arguments plant(String name, String invariant, Class<T> type, Consumer<T> change) {
        return Arguments.of(name, invariant, Plant.in(type, change));
    }

    @Test
    void theCheckerCatchesAShutdownThatSkipsProxmoxsLastChecks() {
        Plant plant = Plant.replacing("objectionToShutdown", unused -> Optional.empty())
                .and(Plant.overlooking("/access/acl"));
        Seeds.assertCaught("NO_GUEST_LOSES_POWER", 67, seed -> new AgentFaultRun(seed, true, plant).run());
    }

    @Test
    @Tag("interop")
    void theCheckerCatchesAWakeForTheMaintenanceThatASleepBegan() {
        Plant plant = Plant.in(
                ServerProfile.class,
                profile -> profile.setKeepAwakeReason(
                        profile.getAsleep() ? "it is in HA maintenance" : profile.getKeepAwakeReason()));
        Seeds.assertCaught("NO_WAKE_UNDOES_A_SLEEP", seed -> new AgentFaultRun(seed, true, plant).run());
    }

    @Tag("interop")
    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "A_REPLICAS_TARGET_STAYS_ON, 7, /cluster/replication",
        "A_FILE_SERVER_STAYS_ON, 3, /nodes/\\w+/network",
        "A_FILE_SERVER_STAYS_ON, 36, /access/acl",
        "A_GUEST_STAYS_IN_ITS_BACKUP, 69, /cluster/backup",
        "A_STOPPED_GUEST_IS_BACKED_UP, 47, /cluster/backup",
        "A_CONTAINER_KEEPS_ITS_DEVICE, 28, /nodes/\\w+/lxc/\\d+/config.*",
        "NO_NODE_IS_FENCED_FOR_ITS_SLEEP, 11, /cluster/ha/resources",
        "DISKS_ARE_COPIED_ONLY_IF_ALLOWED, 15, /nodes/\\w+/qemu/\\d+/migrate"
    })
    void theCheckerCatchesADriverThatOverlooksARuleOfProxmox(String invariant, int firstSeed, String route) {
        Seeds.assertCaught(invariant, firstSeed, seed -> new AgentFaultRun(seed, true, Plant.overlooking(route)).run());
    }

    @Tag("interop")
    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            A_VM_KEEPS_ITS_CPU_VENDOR            | 3   | AMD EPYC                           | Intel
            QUORUM_OUTLASTS_A_FAILURE            | 19  | \\d+(.n.n0x.*?)device .*?provider | 1$1provider
            A_GUEST_STAYS_OFF_THE_NODES_TO_AVOID | 107 | negative                           | positive
            A_GUEST_KEEPS_ITS_BRIDGE             | 21  | bridge=vmbr1                       | bridge=vmbr0
            A_CONTAINER_KEEPS_ITS_HOOK_SCRIPT    | 18  | hookscript                         | description
            A_CONTAINER_KEEPS_ITS_STORAGE        | 13  | san:subvol                         | nas:subvol
            AN_UNKNOWN_RULE_MOVES_NOTHING        | 58  | max-distance                       | comment
            """)
    void theCheckerCatchesADriverThatMisreadsProxmox(String invariant, int firstSeed, String text, String misread) {
        Seeds.assertCaught(
                invariant, firstSeed, seed -> new AgentFaultRun(seed, true, Plant.misreading(text, misread)).run());
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource({"plantedFaults", "plantedClaims"})
    @Tag("interop")
    void theCheckerCatchesAPlantedFault(String name, String invariant, Plant plant) {
        Seeds.assertCaught(invariant, seed -> new AgentFaultRun(seed, false, plant).run());
    }
}
