package io.lowtide.platform.kubernetes;

import static io.lowtide.platform.kubernetes.NodeFitTest.YAML;
import static io.lowtide.platform.kubernetes.NodeFitTest.pod;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Corners of the scheduler's rules. {@link KubernetesFitIT} holds the same against the real one. */
class SchedulerCornersTest {
    private static final String WEB = "labelSelector: {matchLabels: {app: web}}";
    private static final String SPREAD =
            "topologySpreadConstraints: [{maxSkew: 1, topologyKey: zone, whenUnsatisfiable: DoNotSchedule, nodeTaintsPolicy: Honor, "
                    + WEB + "}]";

    private static WatchedNode node(String name, String labels) {
        return WatchedNode.of(YAML.unmarshal(
                "metadata: {name: %s, labels: {%s}}\nspec: {}\nstatus: {allocatable: {pods: 110}}"
                        .formatted(name, labels),
                Node.class));
    }

    /** For the first of the pods. */
    private static Map<String, String> bars(List<WatchedNode> nodes, PodFacts... pods) {
        return new NodeFit(NodeFitTest.cluster().with(nodes, List.of(pods))).bars(pods[0]);
    }

    @Test
    void aPodIsNotTheFirstOfItsGroupWhileAnotherIsInADomainOfAnyOfItsTerms() {
        PodFacts pod = pod(
                "web-1",
                "a",
                "",
                "affinity: {podAffinity: {requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: zone, %s}, {topologyKey: rack, %1$s}]}}"
                        .formatted(WEB));
        List<WatchedNode> nodes = List.of(node("a", ""), node("b", "zone: east"), node("c", "zone: east, rack: top"));
        assertThat(bars(nodes, pod)).doesNotContainKey("c");
        assertThat(bars(nodes, pod, pod("web-2", "b", "", ""))).containsEntry("c", "its affinity to other pods");
    }

    @Test
    void aSpreadThatHonoursTaintsCountsTheSourceOfAPodThatToleratesItsCordon() {
        List<WatchedNode> nodes = List.of(node("a", "zone: east"), node("b", "zone: west"));
        PodFacts sibling = pod("web-2", "b", "", "");
        assertThat(bars(nodes, pod("web-1", "a", "", SPREAD), sibling)).doesNotContainKey("b");
        assertThat(bars(nodes, pod("web-1", "a", "", SPREAD + ", tolerations: [{operator: Exists}]"), sibling))
                .containsEntry("b", PodTopology.SPREAD);
    }

    @Test
    void thePodsOfANodeThatLowtideHasClosedCountInASpreadAsIfItWereOpen() {
        WatchedNode closed = WatchedNode.of(YAML.unmarshal("""
                metadata: {name: c, labels: {zone: east}, annotations: {lowtide.io/cordon: "true"}}
                spec: {unschedulable: true}
                status: {allocatable: {pods: 110}}
                """, Node.class));
        List<WatchedNode> nodes = List.of(node("a", "zone: east"), node("b", "zone: west"), closed);
        PodFacts pending = pod("web-0", "''", "", SPREAD);
        PodFacts onClosed = pod("web-1", "c", "", "");
        assertThat(bars(nodes, pending, onClosed)).containsOnlyKeys("c");
        assertThat(bars(nodes, pending, onClosed, pod("web-2", "b", "", ""))).containsOnlyKeys("b");
    }

    @ParameterizedTest
    @CsvSource({"'restartPolicy: Always,', true", "'', false"})
    void anInitContainerHoldsItsHostPortOnlyIfItIsASidecar(String policy, boolean barred) {
        String port = "ports: [{containerPort: 1, hostPort: 80}]";
        assertThat(bars(
                                NodeFitTest.NODES,
                                pod("web-1", "a", "", "containers: [{" + port + "}]"),
                                pod("db-1", "b", "", "initContainers: [{" + policy + " " + port + "}]"))
                        .containsKey("b"))
                .isEqualTo(barred);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            true  | NEW/zone: east__west | NEW/zone: west
            false | NEW/zone: east       | NEW/zone: west
            true  | OLD/zone: east       | NEW/zone: east
            false | OLD/zone: east       | NEW/zone: east, OLD/zone: west
            false | NEW/zone: east       | OLD/zone: east
            false | NEW/zone: east       | NEW/region: coast
            true  | NEW/zone: east       | rack: top
            """)
    void aVolumeWithAZonesLabelReachesTheNodesOfThatZoneAndThoseOfNone(
            boolean reaches, String ofVolume, String ofNode) {
        Storage.Volume volume = Storage.Volume.of(
                YAML.unmarshal("metadata: {labels: {" + inFull(ofVolume) + "}}\nspec: {}", PersistentVolume.class));
        assertThat(volume.reaches(node("a", inFull(ofNode)))).isEqualTo(reaches);
    }

    private static String inFull(String labels) {
        return labels.replace("NEW", "topology.kubernetes.io").replace("OLD", "failure-domain.beta.kubernetes.io");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            600  |
            600  | containerStatuses: [{name: main, resources: {requests: {cpu: 200m}}}]
            2100 | containerStatuses: [{name: main, resources: {requests: {cpu: 2}}}]
            3100 | containerStatuses: [{name: main, resources: {}, allocatedResources: {cpu: 3}}]
            1500 | initContainerStatuses: [{name: side, resources: {requests: {cpu: 1}}}]
            """)
    void aContainerThatIsBeingResizedTakesUpTheLargerOfItsSizes(double cpu, String status) {
        PodFacts pod = PodFacts.of(YAML.unmarshal("""
                metadata: {name: p, namespace: shop, uid: p, creationTimestamp: "2026-01-01T00:00:00Z"}
                spec: {containers: [{name: main, resources: {requests: {cpu: 500m}}}],
                  initContainers: [{name: side, restartPolicy: Always, resources: {requests: {cpu: 100m}}}]}
                status: {%s}
                """.formatted(Objects.toString(status, "")), Pod.class));
        assertThat(pod.requests()).containsEntry(Amounts.CPU, cpu);
    }

    @Test
    void whatAPodRequestsAsAWholeStandsForItsContainersEvenIfItIsNothing() {
        assertThat(pod(
                                "web-1",
                                "a",
                                "",
                                "resources: {requests: {cpu: 0}}, containers: [{resources: {requests: {cpu: 1, memory: 1Gi}}}]")
                        .requests())
                .isEqualTo(Map.of(Amounts.MEMORY, 1024.0, Amounts.PODS, 1.0));
    }

    @Test
    void oneByteTooManyDoesNotFit() {
        assertThat(Amounts.lacking(memory("1073741824"), memory("2Gi"), memory("1Gi")))
                .isEmpty();
        assertThat(Amounts.lacking(memory("1073741825"), memory("2Gi"), memory("1Gi")))
                .contains(Amounts.MEMORY);
    }

    private static Map<String, Double> memory(String quantity) {
        return Amounts.of(Map.of(Amounts.MEMORY, new Quantity(quantity)));
    }
}
