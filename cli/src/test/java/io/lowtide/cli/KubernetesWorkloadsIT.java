package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;

/** Stores, add-ons and pods that wait, as real clusters have them. */
@Tag("lab")
@Order(1)
class KubernetesWorkloadsIT {
    private static final String ON = "nodeSelector: {kubernetes.io/hostname: %s},";

    @TempDir
    Path folder;

    private void edit(UnaryOperator<String> change) throws IOException {
        Path file = folder.resolve("lowtide.yaml");
        Files.writeString(file, change.apply(Files.readString(file)));
    }

    @Test
    @ResourceLock("second Kubernetes")
    void theSectionThatDoctorPrintsLetsNodesSleepAndLeavesTheStoreAndTheSpread() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.kubectl("label node node1 node-role.kubernetes.io/control-plane=");
            lab.workload("DaemonSet", "disks", "10m", "", ON.formatted("node2"));
            lab.kubectl("cordon node1 node4");
            lab.workload(
                    "Deployment",
                    "dns",
                    "100m",
                    "replicas: 2,",
                    "affinity: {podAntiAffinity: {preferredDuringSchedulingIgnoredDuringExecution: [{weight: 100, podAffinityTerm: {topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: {app: dns}}}}]}},");
            lab.awaitAllReady(3);
            lab.kubectl("cordon node2");
            lab.workload("Deployment", "repo", "100m", "", "volumes: [{name: tmp, emptyDir: {}}],");
            lab.apply("""
                    kind: Pod
                    apiVersion: v1
                    metadata: {name: helper, ownerReferences: [{apiVersion: helpers.example/v1, kind: Helper, name: h, uid: "4", controller: true}]}
                    spec: %s
                    """.formatted(KubernetesLab.podSpec("10m", "nodeName: node4,")));
            lab.awaitAllReady(5);
            lab.kubectl("uncordon node1 node2 node4");
            lab.run("grant", "act");
            lab.init("power");
            edit(text -> text + "storagePods:\n  - workload: disks\n");

            String doctor = lab.lowtide("doctor").endsWith(0).out();
            assertThat(doctor)
                    .contains(
                            "node2 is never put to sleep, since it holds data",
                            "The Deployment default/repo cannot leave node3: it has local data in the volume tmp; it is its controller's only replica",
                            "As things are, no server can sleep",
                            "With it, 2 of 4 servers could sleep",
                            "Risk: What a pod has written");
            edit(text -> text + doctor.substring(doctor.indexOf("\nevict:"), doctor.indexOf("\nWith it")));
            lab.lowtide("run");
            lab.await(() -> assertThat(lab.nodesOff()).containsExactly("node3", "node4"));
            assertThat(lab.pods("dns").values()).containsExactlyInAnyOrder("node1", "node2");
            assertThat(lab.pods("repo").values()).isSubsetOf("node1", "node2");

            lab.kubectl("annotate node node2 --overwrite lowtide.io/bmc=127.0.2.9");
            assertThat(lab.lowtide("doctor").endsWith(1).out()).contains("127.0.2.9 is not among allowedBmcHosts");
        }
    }

    @Test
    @ResourceLock("first Kubernetes")
    void aSleeperIsWokenForWhatOnlyItHasAndNotForAnExpendablePod() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.kubectl("label node node1 node-role.kubernetes.io/control-plane=");
            lab.apply("""
                    ---
                    {kind: PersistentVolume, apiVersion: v1, metadata: {name: disk}, spec: {capacity: {storage: 1Gi}, accessModes: [ReadWriteOnce], hostPath: {path: /tmp},
                      nodeAffinity: {required: {nodeSelectorTerms: [{matchExpressions: [{key: kubernetes.io/hostname, operator: In, values: [node2]}]}]}}}}
                    ---
                    {kind: PersistentVolumeClaim, apiVersion: v1, metadata: {name: data}, spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}}
                    ---
                    {kind: PriorityClass, apiVersion: scheduling.k8s.io/v1, metadata: {name: expendable}, value: -11}
                    ---
                    {kind: DeviceClass, apiVersion: resource.k8s.io/v1, metadata: {name: cards}, spec: {}}
                    ---
                    {kind: ResourceClaim, apiVersion: resource.k8s.io/v1, metadata: {name: card}, spec: {devices: {requests: [{name: one, exactly: {deviceClassName: cards}}]}}}
                    """);
            lab.run("grant", "act");
            lab.init("power");
            edit(text -> text.replace("spareServers: 1", "spareServers: 0"));
            Program service = lab.lowtide("run");
            lab.await(() -> assertThat(Stream.of("node2", "node3", "node4").map(lab::marks))
                    .allMatch(marks -> marks.contains("out-of-service")));

            lab.pod("idler", "10m", "priorityClassName: expendable," + ON.formatted("node2"));
            lab.pod("too-large", "9", "");
            lab.await(() -> assertThat(lab.kubectl("get events --field-selector reason=NoWake"))
                    .containsPattern("pod/idler .* its priority, -11, is below -10")
                    .containsPattern("pod/too-large .* No server is woken"));
            assertThat(lab.powerCommands()).hasSize(3);

            lab.pod("reader", "10m", "volumes: [{name: v, persistentVolumeClaim: {claimName: data}}],");
            service.awaitText("Wake node2");
            lab.apply(
                    "kind: ResourceSlice\napiVersion: resource.k8s.io/v1\nmetadata: {name: cards}\nspec: {driver: cards.example, nodeName: node3, pool: {name: p, generation: 1, resourceSliceCount: 1}, devices: [{name: first}]}");
            lab.pod("user-of-a-card", "10m", "resourceClaims: [{name: card, resourceClaimName: card}],");
            service.awaitText("Wake node3");
            lab.workload("DaemonSet", "logs", "10m", "", "tolerations: [{operator: Exists}]," + ON.formatted("node4"));
            lab.kubectl("rollout status daemonset logs --timeout 150s");
            lab.await(() -> assertThat(lab.kubectl("get pod reader")).contains("Running"));
        }
    }
}
