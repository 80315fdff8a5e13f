package io.lowtide.faults;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.Action;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The leader under a faulty network and a third party's executor. {@link Seeds} says how to run more seeds. */
class FaultsTest {

    @Test
    void everyInvariantHoldsUnderFaultsAndTheClusterSettles() {
        Seeds.run(
                seed -> new FaultRun(seed, new FaultRun.PlantedFault() {}).run(),
                "MIGRATE RELIEF",
                "MIGRATE CONSOLIDATION",
                "MIGRATE DRAIN",
                "MIGRATE RULE_REPAIR",
                "SLEEP EMPTY",
                "WAKE ADMISSION",
                "WAKE RELIEF",
                "WAKE SPARE_CAPACITY",
                "SET_FREQUENCY RELIEF",
                "REJECT NO_TARGET",
                "ESCALATE ACTION_FAILED");
    }

    static Stream<Arguments> plants() {
        return Stream.of(
                Arguments.of("NO_SLEEP_WITH_GUESTS", deciding(DecisionKind.MIGRATE, (move, world) -> {
                    Decision early = Action.blankDecision(DecisionKind.SLEEP, ReasonCode.EMPTY, "");
                    early.setServerId(move.getSourceServerId());
                    return List.of(move, early);
                })),
                Arguments.of("NO_MOVE_TO_SLEEPING_OR_SILENT", deciding(DecisionKind.MIGRATE, (move, world) -> {
                    world.hosts.values().stream()
                            .filter(host -> host.power == World.Power.OFF)
                            .findFirst()
                            .ifPresent(host -> move.setServerId(host.id()));
                    return List.of(move);
                })),
                Arguments.of(
                        "ONE_ANSWER_EACH", deciding(DecisionKind.REJECT, (answer, world) -> List.of(answer, answer))),
                Arguments.of("ONE_ANSWER_EACH", deciding(DecisionKind.REJECT, (answer, world) -> List.of())),
                Arguments.of("MEMORY", telling(ServerProfile.class, profile -> profile.setMemoryMib(null))),
                Arguments.of(
                        "PLACEMENT_RULES", telling(ServerProfile.class, profile -> profile.setLabels(List.of("gpu")))),
                Arguments.of(
                        "PLACEMENT_RULES",
                        telling(
                                AdmissionRequest.class,
                                request -> request.getTraits().getRules().setAntiAffinityGroups(List.of()))),
                Arguments.of("CAPACITY_STAYS_AWAKE", configuring(settings -> settings.setMinAwakeServers(0))),
                Arguments.of("CAPACITY_STAYS_AWAKE", configuring(settings -> settings.setSpareServers(0))),
                Arguments.of("MIGRATION_LIMITS", configuring(settings -> settings.setMaxMigrationsPerServer(100))),
                Arguments.of("NO_BOUNCING", configuring(settings -> settings.setRestSeconds(0))),
                Arguments.of("OPERATOR_IS_OBEYED", configuring(settings -> settings.setConsolidationHours(List.of()))),
                Arguments.of("NO_LEAKED_RESERVATION", storing(Objects::nonNull)),
                Arguments.of(
                        "NO_APPLICATION_LOST_OR_DOUBLED",
                        storing(value -> !(value instanceof ServerState server
                                && server.getApps().isEmpty()))));
    }

    @ParameterizedTest(name = "{index} {0}")
    @MethodSource("plants")
    void theCheckerCatchesAPlantedFault(String invariant, FaultRun.PlantedFault plant) {
        Seeds.assertCaught(invariant, seed -> new FaultRun(seed, plant).run());
    }

    @Test
    void anEstatesRulesHoldUnderFaultsAndTheClusterSettles() {
        Seeds.run(
                100,
                seed -> new FaultRun(seed, new FaultRun.PlantedFault() {})
                        .withEstateRules()
                        .run(),
                "MIGRATE BALANCE",
                "MIGRATE CONSOLIDATION",
                "MIGRATE RULE_REPAIR",
                "SLEEP EMPTY",
                "WAKE SPARE_CAPACITY");
    }

    static Stream<Arguments> rulesThatTheLeaderIsNotTold() {
        return Stream.of(
                Arguments.of("TAKES_NO_GUESTS", configuring(settings -> settings.setServers(Map.of()))),
                Arguments.of("CPU_RATIO", configuring(settings -> settings.setCpuOvercommitRatio(null))),
                Arguments.of(
                        "ACROSS_DOMAINS",
                        configuring(
                                settings -> settings.getGroups().get("apart0").setAcross(null))),
                Arguments.of("HEADROOM", configuring(settings -> settings.setHeadroomMib(null))),
                Arguments.of("HEADROOM", configuring(settings -> settings.setHeadroomMhz(null))),
                Arguments.of("SPARE_DOMAIN", configuring(settings -> settings.setSpareDomains(null))),
                Arguments.of("PREFERENCE_IS_KEPT", deciding(DecisionKind.MIGRATE, (move, world) -> {
                    if (move.getReason() == ReasonCode.DRAIN || move.getReason() == ReasonCode.RELIEF) {
                        move.setReason(ReasonCode.BALANCE);
                    }
                    return List.of(move);
                })));
    }

    @ParameterizedTest(name = "{index} {0}")
    @MethodSource("rulesThatTheLeaderIsNotTold")
    void theCheckerCatchesABrokenRuleOfAnEstate(String invariant, FaultRun.PlantedFault plant) {
        Seeds.assertCaught(
                invariant, seed -> new FaultRun(seed, plant).withEstateRules().run());
    }

    private static FaultRun.PlantedFault deciding(
            DecisionKind kind, BiFunction<Decision, World, List<Decision>> change) {
        return new FaultRun.PlantedFault() {
            @Override
            public List<Decision> fromLeader(Decision decision, World world) {
                return decision.getKind() == kind ? change.apply(decision, world) : List.of(decision);
            }
        };
    }

    private static <T> FaultRun.PlantedFault telling(Class<T> type, Consumer<T> change) {
        return new FaultRun.PlantedFault() {
            @Override
            public void toLeader(Object body) {
                if (type.isInstance(body)) {
                    change.accept(type.cast(body));
                }
            }
        };
    }

    private static FaultRun.PlantedFault configuring(Consumer<Settings> change) {
        return telling(
                OperatorCommand.class,
                command -> Optional.ofNullable(command.getSettings()).ifPresent(change));
    }

    private static FaultRun.PlantedFault storing(Predicate<SpecificRecord> stores) {
        return new FaultRun.PlantedFault() {
            @Override
            public boolean stores(SpecificRecord value) {
                return stores.test(value);
            }
        };
    }
}
