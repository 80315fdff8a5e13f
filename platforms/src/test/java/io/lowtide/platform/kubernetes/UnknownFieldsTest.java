package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.Problem;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the driver does not know keeps a pod in place and its node on. */
class UnknownFieldsTest {
    private final MadeUpCluster cluster = new MadeUpCluster();

    private void web(String spec) {
        cluster.pod("web-1", "apps/ReplicaSet/web", "a", "Running", "labels: {app: web}", spec);
    }

    private List<String> obstacles() {
        ClusterSnapshot now = cluster.snapshot();
        return new EvictionRules(true, "")
                .obstacles(now.pods.get("shop/web-1"), now, unused -> false).stream()
                        .map(Problem::cause)
                        .toList();
    }

    private List<String> duties() {
        ClusterSnapshot now = cluster.snapshot();
        return KubernetesHostRules.of(now.nodes.get("a"), now, "", Set.of()).duties().stream()
                .map(duty -> duty.problem().cause())
                .toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            rackPolicy: Stay                                                          | rackPolicy
            schedulingGroup: {podGroupName: gang}                                     | schedulingGroup
            volumes: [{name: v, nvmeSlice: {}}]                                       | nvmeSlice
            tolerations: [{key: tier, operator: Semver}]                              | operator=Semver
            topologySpreadConstraints: [{topologyKey: z, whenUnsatisfiable: Evict}]   | whenUnsatisfiable=Evict
            affinity: {nodeAffinity: {requiredDuringExecution: {}}}                   | requiredDuringExecution
            affinity: {nodeAffinity: {requiredDuringSchedulingIgnoredDuringExecution: {nodeSelectorTerms: [{matchCel: []}]}}} | matchCel
            affinity: {podAntiAffinity: {requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: z, labelSelector: {matchExpressions: [{key: a, operator: Like}]}}]}} | operator=Like
            """)
    void aPodStaysUntilThatIsAccepted(String spec, String name) {
        web(spec);
        assertThat(obstacles()).containsExactly("Lowtide does not know " + name + " in its spec");
        cluster.unknowns = new Unknowns(Set.of(name));
        assertThat(obstacles()).isEmpty();
    }

    @Test
    void aDaemonSetsPodKeepsItsNodeOn() {
        cluster.pod("agent-1", "apps/DaemonSet/agent", "a", "Running", null, "rackPolicy: Stay");
        assertThat(duties())
                .containsExactly(
                        "its pod of the DaemonSet shop/agent cannot be judged: Lowtide does not know rackPolicy in its spec");
    }

    @Test
    void aBudgetMaySelectAnyPodOfItsNamespace() {
        web(null);
        cluster.budget("selector: {matchExpressions: [{key: app, operator: Like}]}");
        assertThat(obstacles())
                .containsExactly("Lowtide does not know operator=Like in the disruption budget shop/guard");
    }

    @Test
    void aVolumeMayTieItsPod() {
        web("volumes: [{name: v, persistentVolumeClaim: {claimName: data}}]");
        cluster.claim("data", null, "volumeName: pv").volume("pv", "a", "rack: r1");
        assertThat(obstacles()).containsExactly("Lowtide does not know rack in the volume of its claim data");
    }

    @ParameterizedTest
    @CsvSource({"v1.30.2+k3s1,", "v1.37.9,", "v1.38.0-eks-1, kubelet=1.38", "v2.0.0, kubelet=2.0"})
    void aNewerKubeletKeepsItsNodeOnAndItsPodsInPlace(String version, String name) {
        web(null);
        cluster.kubeletVersion = version;
        cluster.node("a", Map.of(), true, "allocatable: {cpu: 4}");
        List<String> expected = name == null ? List.of() : List.of("Lowtide does not know " + name + " in the node a");
        assertThat(duties()).isEqualTo(expected);
        assertThat(obstacles()).isEqualTo(expected);
    }
}
