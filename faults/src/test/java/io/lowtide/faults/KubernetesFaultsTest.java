package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.lowtide.avro.OperatorCommand;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The real Kubernetes driver, agent and leader on a fake cluster that fails. {@link Seeds} says how to run more seeds. */
class KubernetesFaultsTest {
    @Test
    void noPodOrStoreLosesPowerAndEveryPodThatFitsGetsANode() {
        Seeds.run(
                10,
                seed -> KubernetesFaultRun.run(seed, Plant.NONE),
                "MIGRATE CONSOLIDATION",
                "SLEEP EMPTY",
                "WAKE ADMISSION",
                "REJECT NO_TARGET");
    }

    /** Each has found a fault that the usual seeds do not reach. */
    @ParameterizedTest
    @ValueSource(ints = {41, 631})
    void aRareSeedPasses(int seed) {
        assertThat(KubernetesFaultRun.run(seed, Plant.NONE)).isNotEmpty();
    }

    static Stream<Arguments> plantedFaults() {
        return Stream.of(
                Arguments.of(
                        "A_NODE_WITH_A_DUTY_STAYS_ON",
                        Plant.misreading(
                                Node.class,
                                node -> node.getMetadata()
                                        .getLabels()
                                        .remove("node-role.kubernetes.io/control-plane"))),
                Arguments.of(
                        "ONLY_WHAT_IS_ALLOWED_IS_EVICTED",
                        Plant.misreading(
                                Pod.class,
                                pod -> pod.getMetadata().getLabels().put(KubernetesOnWorld.FREED, "always"))),
                Arguments.of(
                        "THE_MARKS_OF_OTHERS_STAY",
                        Plant.misreading(
                                Node.class,
                                node -> node.getMetadata().getAnnotations().put("lowtide.io/cordon", "true"))),
                Arguments.of(
                        "A_NODE_IS_WOKEN_FOR_A_POD_THAT_FITS_IT",
                        Plant.misreading(Pod.class, pod -> pod.getSpec().setPriority(-1000))),
                Arguments.of(
                        "A_POD_THAT_WAITS_IS_TOLD_WHY",
                        Plant.in(OperatorCommand.class, command -> command.setWaiting(List.of()))));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("plantedFaults")
    void aPlantedFaultIsCaught(String invariant, Plant plant) {
        Seeds.assertCaught(invariant, seed -> KubernetesFaultRun.run(seed, plant));
    }
}
