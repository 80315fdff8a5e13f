package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.Duty;
import io.lowtide.platform.Finding;
import io.lowtide.platform.Problem;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The pods are made up, with the labels and the paths that the add-ons give theirs. */
class UsualAddOnsTest {
    private static final String SAFE = "annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: 'true'}";

    private final MadeUpCluster cluster = new MadeUpCluster();

    private static String writing(String... paths) {
        return IntStream.range(0, paths.length)
                        .mapToObj(index -> "{name: v%d, hostPath: {path: %s}}".formatted(index, paths[index]))
                        .collect(Collectors.joining(", ", "volumes: [", "], "))
                + IntStream.range(0, paths.length)
                        .mapToObj(index -> "{name: v" + index + "}")
                        .collect(Collectors.joining(", ", "containers: [{volumeMounts: [", "]}]"));
    }

    private List<String> findings() {
        return new WorkloadReview(cluster.snapshot(), PodChoices.NONE, new EvictionRules(false, ""), new PendingPods(0))
                .run().findings().stream().map(Finding::text).toList();
    }

    private Optional<Problem> duty(String pod) {
        ClusterSnapshot snapshot = cluster.snapshot();
        return KubernetesHostRules.ofPod(snapshot.pods.get("shop/" + pod), snapshot)
                .map(Duty::problem);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                            | calico-node      | /var/lib/calico /var/run/calico /run/xtables.lock /sys/fs/bpf /etc/cni/net.d
                            | flannel          | /run/flannel /opt/cni/bin
                            | csi-node         | /dev /sys /run/udev /var/lib/kubelet/plugins_registry/
                            | agent-ha-node    | /dev /sys /run/udev
                            | openebs-zfs-node | /dev /home/keys /var/lib/kubelet/plugins_registry/
            /dev            | raw-disks        | /dev /var/lib/kubelet
            /var/lib/blocks | store-and-driver | /dev /var/lib/kubelet/plugins_registry /var/lib/blocks
            """)
    void doctorAsksOnlyAboutADaemonSetThatCouldKeepData(String asked, String app, String paths) {
        cluster.pod("p", "apps/DaemonSet/d", "a", "Running", "labels: {app: " + app + "}", writing(paths.split(" ")));
        assertThat(findings())
                .isEqualTo(
                        asked == null
                                ? List.of()
                                : List.of("The DaemonSet shop/d writes to " + asked
                                        + " on its nodes, and goes off with them"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Longhorn | apps/DaemonSet/manager | app: longhorn-manager
            Longhorn | apps/DaemonSet/engine  | longhorn.io/component: engine-image
            Ceph     | apps/ReplicaSet/mon    | app: rook-ceph-floating-mon
            """)
    void aStoreKeepsItsNodeOnByAnyOfItsPods(String store, String owner, String label) {
        cluster.pod("p", owner, "a", "Running", "labels: {" + label + "}", "");
        assertThat(duty("p").map(Problem::cause)).contains("it holds data of " + store);
    }

    @Test
    void longhornsOwnBudgetIsMetWithTheSettingThatDropsIt() {
        cluster.node("a", Map.of(Stores.NO_DATA, "true"), true, "allocatable: {cpu: 4}")
                .pod(
                        "instances",
                        "longhorn.io/InstanceManager/m",
                        "a",
                        "Running",
                        "labels: {longhorn.io/component: instance-manager, app: guarded}, " + SAFE
                                + ", managedFields: [{manager: m, fieldsV1: {'f:spec': {'f:nodeName': {}}}}]",
                        writing("/"))
                .pod("logs", "apps/DaemonSet/logs", "a", "Running", "labels: {app: guarded}", "");
        assertThat(duty("instances")).isEmpty();
        assertThat(findings()).isEmpty();
        cluster.budget("guarded", 0);
        assertThat(duty("instances").orElseThrow().remedy().advice()).contains("kubernetes-cluster-autoscaler-enabled");
        assertThat(duty("logs").orElseThrow().remedy().advice()).startsWith("Let no budget select");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rook-ceph-crashcollector", "rook-ceph-exporter"})
    void rooksHelperForANodeGoesOffWithIt(String app) {
        cluster.pod(
                "p",
                "apps/ReplicaSet/helper",
                "a",
                "Running",
                "labels: {app: " + app + "}",
                "nodeSelector: {kubernetes.io/hostname: a}, " + writing("/var/lib/rook/ceph/log"));
        assertThat(cluster.snapshot().pods.get("shop/p").ownLoad()).isTrue();
        assertThat(duty("p")).isEmpty();
        assertThat(findings()).isEmpty();
    }

    @Test
    void aDatabasesPrimaryStaysEvenIfItsInstancesAreSafeToEvictAndHaveNoBudget() {
        for (String role : List.of("primary", "replica")) {
            cluster.pod(
                    role,
                    "postgresql.cnpg.io/Cluster/pg",
                    "a",
                    "Running",
                    "labels: {cnpg.io/instanceRole: " + role + "}, " + SAFE,
                    "volumes: [{name: scratch, emptyDir: {}}]");
        }
        ClusterSnapshot snapshot = cluster.snapshot();
        Map<String, List<Problem>> obstacles = new EvictionRules(false, "")
                .obstacles(snapshot.on("a"), snapshot, new NodeFit(snapshot), unused -> false);
        assertThat(obstacles).containsOnlyKeys("shop/primary");
        assertThat(obstacles.get("shop/primary"))
                .extracting(Problem::cause)
                .containsExactly("it is the primary of a CloudNativePG database");
    }
}
