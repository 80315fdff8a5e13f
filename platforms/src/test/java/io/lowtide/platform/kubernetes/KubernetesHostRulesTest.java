package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Node;
import io.lowtide.config.SettingsFile;
import io.lowtide.platform.Duty;
import io.lowtide.platform.HostRules;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KubernetesHostRulesTest {
    private static final String SIZE = "allocatable: {cpu: 4, pods: 110}";
    private static final String TOLERATES_ALL = "tolerations: [{operator: Exists}]";

    private static HostRules ofA(ClusterSnapshot cluster) {
        return KubernetesHostRules.of(cluster.nodes.get("a"), cluster, "", Set.of());
    }

    private static String duty(ClusterSnapshot cluster) {
        return ofA(cluster).cause(term -> term == Duty.Term.LASTING).orElse("none");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            none                     | apps/DaemonSet/logs   | |
            do-not-disrupt           | apps/DaemonSet/logs   | annotations: {karpenter.sh/do-not-disrupt: "true"} |
            safe-to-evict            | v1/Node/a             | annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "false"} |
            budget guarded           | apps/DaemonSet/logs   | labels: {app: guarded} |
            none                     | apps/ReplicaSet/web   | labels: {app: guarded} |
            etcd                     | v1/Node/a             | labels: {component: etcd} |
            etcd                     | v1/Node/a             | | containers: [{image: "images.invalid:5000/hardened-etcd:v3.5"}]
            none                     | apps/DaemonSet/backup | | containers: [{image: "images.invalid/etcd/backup:1"}]
            data of OpenEBS Mayastor | apps/DaemonSet/engine | labels: {app: io-engine} |
            data of Ceph             | apps/ReplicaSet/osd   | labels: {app: rook-ceph-osd} |
            data of Longhorn         | longhorn.io/InstanceManager/m | labels: {longhorn.io/component: instance-manager}, annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "true"} |
            """)
    void whatGuardsAPodThatWouldGoOffWithItsNodeKeepsTheNodeOn(String cause, String owner, String meta, String spec) {
        assertThat(duty(new MadeUpCluster()
                        .budget("guarded", 1)
                        .pod("p", owner, "a", "Running", meta, spec)
                        .snapshot()))
                .contains(cause);
    }

    @Test
    void aNodeKeepsItsDutyWhileItsStoresPodIsGone() {
        FormerStores stores = new FormerStores();
        Function<MadeUpCluster, Optional<Duty>> look =
                cluster -> stores.dutyOf(cluster.snapshot().nodes.get("a"), cluster.snapshot());
        assertThat(look.apply(new MadeUpCluster())).isEmpty();
        look.apply(new MadeUpCluster()
                .pod("osd", "apps/ReplicaSet/osd", "a", "Running", "labels: {app: rook-ceph-osd}", ""));
        assertThat(look.apply(new MadeUpCluster()).orElseThrow().problem().cause())
                .contains("may still hold data of");
        assertThat(look.apply(new MadeUpCluster().node("a", Map.of(Stores.NO_DATA, "true"), true, SIZE)))
                .isEmpty();
    }

    @Test
    void theOperatorNamesOtherStoresAndTheNodesThatHoldNoData() {
        MadeUpCluster cluster = new MadeUpCluster().pod("p", "apps/DaemonSet/blocks", "a", "Running", "", "");
        PodChoices choices = PodChoices.read(List.of(), List.of(SettingsFile.inline("{workload: blocks}")));
        assertThat(duty(cluster.under(choices))).contains("holds data");
        assertThat(duty(cluster.node("a", Map.of(Stores.NO_DATA, "true"), true, SIZE)
                        .under(choices)))
                .isEqualTo("none");
    }

    /** The node went off with the first revision of the DaemonSet logs. */
    @ParameterizedTest
    @CsvSource({
        "logs, first, true, none",
        "logs, second, true, rollout",
        "new, first, true, rollout",
        "new, first, false, none"
    })
    void aSleeperIsWokenForADaemonSetsPodThatItHasNeverRun(
            String set, String revision, boolean tolerant, String cause) {
        String labels = "labels: {controller-revision-hash: %s}";
        ClusterSnapshot before = new MadeUpCluster()
                .pod("p", "apps/DaemonSet/logs", "a", "Running", labels.formatted("first"), TOLERATES_ALL)
                .snapshot();
        String note =
                ShutdownNote.of(before.nodes.get("a"), before.on("a"), false, 0).text();
        assertThat(duty(new MadeUpCluster()
                        .node("a", Map.of(WatchedNode.SHUTDOWN, note), false, SIZE)
                        .pod(
                                "q",
                                "apps/DaemonSet/" + set,
                                "a",
                                "Pending",
                                labels.formatted(revision),
                                tolerant ? TOLERATES_ALL : "")
                        .snapshot()))
                .contains(cause);
    }

    @ParameterizedTest
    @CsvSource({"first, none", "second, rollout"})
    void theNoteOfTheLastReleaseStillServes(String revision, String cause) {
        ClusterSnapshot cluster = new MadeUpCluster()
                .node(
                        "a",
                        Map.of(WatchedNode.SHUTDOWN, "{\"bootId\":\"first\",\"timeMs\":1,\"ownLoad\":{\"cpu\":100}}"),
                        false,
                        SIZE)
                .pod(
                        "p",
                        "apps/DaemonSet/logs",
                        "b",
                        "Running",
                        "labels: {controller-revision-hash: first}",
                        TOLERATES_ALL)
                .pod(
                        "q",
                        "apps/DaemonSet/logs",
                        "a",
                        "Pending",
                        "labels: {controller-revision-hash: " + revision + "}",
                        TOLERATES_ALL)
                .snapshot();
        assertThat(duty(cluster)).contains(cause);
        assertThat(ofA(cluster).allocatable().resources()).containsEntry("cpu", 3900.0);
    }

    @Test
    void aSleeperHasTheDevicesThatItsPluginsTookBackAndAnAwakeNodeHasNot() {
        WatchedNode before = new MadeUpCluster()
                .node("a", Map.of(), true, "allocatable: {cpu: 4, a.example/gpu: 2}")
                .snapshot()
                .nodes
                .get("a");
        String after =
                "capacity: {cpu: 5, b.example/fpga: 1}, allocatable: {cpu: 4, a.example/gpu: 0, b.example/fpga: 0}";
        ClusterSnapshot asleep = new MadeUpCluster()
                .node(
                        "a",
                        Map.of(
                                WatchedNode.SHUTDOWN,
                                ShutdownNote.of(before, List.of(), true, 0).text()),
                        false,
                        after)
                .snapshot();
        assertThat(ofA(asleep).allocatable().resources())
                .isEqualTo(Map.of("cpu", 4000.0, "a.example/gpu", 2.0, "b.example/fpga", 1.0));
        assertThat(asleep.hasDevices(asleep.nodes.get("a"))).isTrue();
        assertThat(ofA(new MadeUpCluster().node("a", Map.of(), true, after).snapshot())
                        .allocatable()
                        .resources())
                .containsOnlyKeys("cpu");
    }

    @Test
    void aNodesZoneIsItsDomain() {
        ClusterSnapshot cluster = new MadeUpCluster().snapshot();
        WatchedNode zoned = WatchedNode.of(NodeFitTest.YAML.unmarshal("""
                metadata: {name: a, labels: {topology.kubernetes.io/zone: east}}
                spec: {}
                status: {allocatable: {cpu: 4}}
                """, Node.class));
        assertThat(KubernetesHostRules.of(zoned, cluster, "", Set.of()).domain())
                .isEqualTo("east");
        assertThat(ofA(cluster).domain()).isNull();
    }
}
