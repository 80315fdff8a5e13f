package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.Pod;
import io.lowtide.config.text.InputException;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Unknowns;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected values follow from Kubernetes' documentation of each rule. */
class NodeFitTest {
    static final io.fabric8.kubernetes.client.utils.KubernetesSerialization YAML =
            new io.fabric8.kubernetes.client.utils.KubernetesSerialization();

    /** a and b are in one zone, and c and d in another. d has a taint and a GPU. */
    static final List<WatchedNode> NODES = List.of(
            node("a", "east", 1, ""),
            node("b", "east", 2, ""),
            node("c", "west", 3, ""),
            node("d", "west", 4, "taints: [{key: gpu, value: yes-please, effect: NoSchedule}]"));

    static WatchedNode node(String name, String zone, int rack, String spec) {
        return WatchedNode.of(YAML.unmarshal(
                """
                metadata: {name: %s, resourceVersion: "1", labels: {kubernetes.io/hostname: %1$s, zone: %s, topology.kubernetes.io/zone: %2$s, rack: "%d"}}
                spec: {%s}
                status: {conditions: [{type: Ready, status: "True"}], allocatable: {cpu: "4", pods: "110"%s}}
                """.formatted(name, zone, rack, spec, spec.isEmpty() ? "" : ", nvidia.com/gpu: \"1\""), Node.class));
    }

    static PodFacts pod(String name, String node, String meta, String spec) {
        return PodFacts.of(YAML.unmarshal(
                """
                metadata: {name: %s, namespace: shop, uid: %1$s, creationTimestamp: "2026-01-01T00:00:00Z", labels: {app: %s},
                  %s}
                spec: {nodeName: %s, %s}
                status: {phase: Running, conditions: [{type: Ready, status: "True"}]}
                """.formatted(
                                name,
                                name.split("-")[0],
                                meta.startsWith("owner")
                                        ? meta
                                        : "ownerReferences: [{apiVersion: apps/v1, kind: ReplicaSet, name: r, uid: "
                                                + name.split("-")[0] + ", controller: true}], " + meta,
                                node,
                                spec),
                Pod.class));
    }

    static ClusterSnapshot cluster(PodFacts... pods) {
        Storage.Volume west = Storage.Volume.of(YAML.unmarshal(
                "metadata: {name: pv}\nspec: {nodeAffinity: {required: {nodeSelectorTerms: [{matchExpressions: [{key: zone, operator: In, values: [west]}]}]}}}",
                PersistentVolume.class));
        return new ClusterSnapshot(
                NODES,
                List.of(pods),
                List.of(),
                new Storage(Map.of("shop/data", new Storage.Claim("pv", "", false)), Map.of("pv", west)),
                List.of(),
                Unknowns.NONE_ACCEPTED);
    }

    /** The pod leaves a. Its sibling is on b, and db is on c, with a host port. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            b c   |
            c     | nodeSelector: {zone: west}
            b c d | tolerations: [{key: gpu, operator: Exists}]
            b c   | tolerations: [{key: gpu, value: no-thanks}]
            d     | tolerations: [{key: gpu, value: yes-please}], containers: [{resources: {requests: {nvidia.com/gpu: "1"}}}]
            c     | affinity: {nodeAffinity: {REQUIRED: {nodeSelectorTerms: [{matchExpressions: [{key: rack, operator: Gt, values: ["2"]}]}]}}}
            b     | affinity: {nodeAffinity: {REQUIRED: {nodeSelectorTerms: [{matchExpressions: [{key: zone, operator: NotIn, values: [west]}]}, {}]}}}
            c     | affinity: {podAntiAffinity: {REQUIRED: [{topologyKey: zone, labelSelector: {matchLabels: {app: web}}}]}}
            b c   | affinity: {podAntiAffinity: {REQUIRED: [{topologyKey: zone, namespaces: [other], labelSelector: {matchLabels: {app: web}}}]}}
            c     | affinity: {podAffinity: {REQUIRED: [{topologyKey: zone, labelSelector: {matchLabels: {app: db}}}]}}
            b     | containers: [{ports: [{containerPort: 1, hostPort: 80}]}]
            b c   | containers: [{ports: [{containerPort: 1, hostPort: 80, protocol: UDP}]}]
            c     | volumes: [{name: v, persistentVolumeClaim: {claimName: data}}]
            c     | topologySpreadConstraints: [{maxSkew: 1, topologyKey: zone, whenUnsatisfiable: DoNotSchedule, labelSelector: {matchLabels: {app: web}}}]
            b c   | topologySpreadConstraints: [{maxSkew: 2, topologyKey: zone, whenUnsatisfiable: DoNotSchedule, labelSelector: {matchLabels: {app: web}}}]
            b c   | topologySpreadConstraints: [{maxSkew: 1, topologyKey: zone, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app: web}}}]
            """)
    void aPodMayGoOnlyWhereItsRulesAllow(String allowed, String spec) {
        PodFacts pod = pod(
                "web-1",
                "a",
                "",
                spec == null ? "" : spec.replace("REQUIRED", "requiredDuringSchedulingIgnoredDuringExecution"));
        Map<String, String> bars = new NodeFit(cluster(
                        pod,
                        pod("web-2", "b", "", ""),
                        pod("db-1", "c", "", "containers: [{ports: [{containerPort: 1, hostPort: 80}]}]")))
                .bars(pod);
        assertThat(Stream.of("b", "c", "d").filter(node -> !bars.containsKey(node)))
                .containsExactly(allowed.split(" "));
    }

    /** The pod is to go from a to b, and d has a taint. The others are of its own workload, small, or fill their node. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        c | kubernetes.io/hostname | web b, small c
        b | kubernetes.io/hostname | web b
        b | kubernetes.io/hostname | web b, web c
        c | kubernetes.io/hostname | web b, web b, web c
        b | kubernetes.io/hostname | web b, full c, small d
        c | zone                   | web a, small c
        """)
    void aMoveIsSteeredToANodeInUseThatKeepsAWorkloadAsSpreadAsItPrefers(String target, String key, String others) {
        String term = "topologyKey: " + key + ", labelSelector: {matchLabels: {app: web}}";
        for (String wish : List.of(
                "affinity: {podAntiAffinity: {preferredDuringSchedulingIgnoredDuringExecution: [{weight: 1, podAffinityTerm: {"
                        + term + "}}]}}",
                "topologySpreadConstraints: [{maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, " + term + "}]")) {
            List<PodFacts> pods = new ArrayList<>(
                    List.of(pod("web-0", "a", "", wish + ", containers: [{resources: {requests: {cpu: 1m}}}]")));
            for (String other : others.split(", ")) {
                pods.add(pod(
                        other.split(" ")[0] + "-" + pods.size(),
                        other.split(" ")[1],
                        "",
                        other.startsWith("full") ? "containers: [{resources: {requests: {cpu: 4}}}]" : ""));
            }
            assertThat(new PreferredSpread(cluster(pods.toArray(PodFacts[]::new)), false).targetFor(pods.get(0), "b"))
                    .isEqualTo(target);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "kubernetes.io/hostname, web, 3, false",
        "kubernetes.io/hostname, web, 4,",
        "kubernetes.io/hostname, web, 1,",
        "kubernetes.io/hostname, db, 2,",
        "topology.kubernetes.io/zone, web, 2, true",
        "topology.kubernetes.io/zone, web, 3,",
        "rack, web, 2,"
    })
    void aPreferenceAmongAWorkloadsOwnPodsReachesThePlanIfItCanBeMet(
            String key, String selected, int replicas, Boolean acrossZones) {
        String wish =
                "affinity: {podAntiAffinity: {preferredDuringSchedulingIgnoredDuringExecution: [{weight: 1, podAffinityTerm: {topologyKey: %s, labelSelector: {matchLabels: {app: %s}}}}]}}"
                        .formatted(key, selected);
        PodFacts[] pods = IntStream.range(0, replicas)
                .mapToObj(at -> pod("web-" + at, "a", "", wish))
                .toArray(PodFacts[]::new);
        assertThat(PreferredSpread.groups(cluster(pods), pods[0], Set.of("d")).values())
                .containsExactlyElementsOf(Stream.ofNullable(acrossZones).toList());
    }

    @Test
    void anotherPodsAntiAffinityCountsAndOnePodMayTakeTheLastPlaceOfTheNext() {
        String apart =
                "affinity: {podAntiAffinity: {requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: {app: web}}}]}}";
        List<PodFacts> leaving = List.of(pod("web-1", "a", "", ""), pod("cache-1", "a", "", apart));
        NodeFit fit = new NodeFit(
                cluster(leaving.get(0), leaving.get(1), pod("db-1", "b", "", apart), pod("web-2", "b", "", "")));
        assertThat(fit.bars(leaving.get(0))).containsEntry("b", "another pod's anti-affinity");
        assertThat(fit.stranded(leaving.subList(1, 2))).isEmpty();
        assertThat(fit.stranded(leaving)).containsOnlyKeys("shop/cache-1");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            safe-to-evict   | annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "false"} |
            do-not-disrupt  | annotations: {karpenter.sh/do-not-disrupt: "true"} |
            local data      | | volumes: [{name: v, emptyDir: {}}]
            local data      | | volumes: [{name: v, hostPath: {path: /srv}}]
                            | annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict-local-volumes: "u, v"} | volumes: [{name: v, emptyDir: {}}]
                            | | volumes: [{name: v, emptyDir: {medium: Memory}}]
            Job             | ownerReferences: [{apiVersion: batch/v1, kind: Job, name: j, uid: j, controller: true}] |
            its Cluster       | ownerReferences: [{apiVersion: db.example/v1, kind: Cluster, name: j, uid: j, controller: true}] |
                            | annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "true"} | volumes: [{name: v, hostPath: {path: /srv}}, {name: w, emptyDir: {}}]
                            | ownerReferences: [{apiVersion: db.example/v1, kind: Cluster, name: j, uid: j, controller: true}], annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "true"} |
            no controller   | ownerReferences: [], annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "true"} |
            its scheduler   | | schedulerName: other
            resource claims | | resourceClaims: [{name: gpu}]
            has no volume   | | volumes: [{name: v, persistentVolumeClaim: {claimName: unknown}}]
            """)
    void somePodsAreNeverEvicted(String cause, String meta, String spec) {
        PodFacts pod = pod("web-1", "a", meta == null ? "" : meta, spec == null ? "" : spec);
        Optional<String> found = new EvictionRules(true, "")
                .obstacles(pod, cluster(pod), unused -> false).stream()
                        .findFirst()
                        .map(Problem::cause);
        assertThat(found.orElse("none")).contains(cause == null ? "none" : cause);
    }

    @Test
    void aPodStaysWhileAnotherOfItsControllerDoesNotStart() {
        PodFacts healthy = pod("db-1", "a", "", "");
        PodFacts broken = PodFacts.of(YAML.unmarshal("""
                metadata: {name: db-0, namespace: shop, uid: db-0, creationTimestamp: "2026-01-01T00:00:00Z",
                  ownerReferences: [{apiVersion: apps/v1, kind: ReplicaSet, name: r, uid: db, controller: true}]}
                spec: {nodeName: b}
                status: {phase: Pending, containerStatuses: [{state: {waiting: {reason: ImagePullBackOff}}}]}
                """, Pod.class));
        assertThat(broken.startFailure()).isEqualTo("ImagePullBackOff");
        assertThat(new EvictionRules(true, "")
                        .obstacles(healthy, cluster(healthy, broken), unused -> false).stream()
                                .map(Problem::cause))
                .contains("another pod of its controller is not Ready");
    }

    @Test
    void aPodRequestsTheMostThatRunsAtOnceAndItsOverhead() {
        PodFacts pod = pod("web-1", "a", "", """
                overhead: {cpu: 10m}, containers: [{resources: {requests: {cpu: 200m, memory: 1Gi}}}],
                  initContainers: [{restartPolicy: Always, resources: {requests: {cpu: 100m, memory: 64Mi}}}, {resources: {requests: {cpu: "1"}}}]""");
        assertThat(pod.requests()).isEqualTo(Map.of("cpu", 1110.0, "memory", 1088.0, "pods", 1.0));
    }

    @ParameterizedTest
    @CsvSource({
        "shop/web-7d9c5b6f4d-x2k9p, shop/web",
        "shop/db-12, shop/db",
        "shop/my-cache-b7xq2, shop/my-cache",
        "shop/plain-names, shop/plain-names"
    })
    void aPodsPastIsItsWorkloads(String podId, String workload) {
        assertThat(KubernetesHistory.workload(podId)).isEqualTo(workload);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            not a kubeconfig     | "token: secret-1: ["
            it has no context    | kind: Config
            no context 'gone'    | "current-context: gone; contexts: [{name: lab, context: {cluster: c}}]"
            names no cluster     | "current-context: lab; contexts: [{name: lab, context: {cluster: c}}]"
            """, quoteCharacter = '"')
    void aBadKubeconfigIsNamedWithoutItsSecrets(String cause, String text, @TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("config"), text.replace("; ", "\n"));
        assertThatThrownBy(() -> new KubernetesApi(file, null))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll(file.toString(), cause)
                .hasMessageNotContaining("secret-1");
    }
}
