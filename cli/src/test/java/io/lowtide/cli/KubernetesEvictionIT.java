package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;

/** What may go wrong with an eviction, on a real API server and scheduler. */
@Tag("lab")
@Order(1)
@ResourceLock("second Kubernetes") // Its tests take turns, since two cores bear only two clusters.
class KubernetesEvictionIT {
    private static final String ON_NODE1 =
            "affinity: {nodeAffinity: {preferredDuringSchedulingIgnoredDuringExecution: [{weight: 100, preference: {matchFields: [{key: metadata.name, operator: In, values: [node1]}]}}]}},";
    private static final String SLOW_START =
            "initContainers: [{name: wait, image: 'lab.invalid/idle:1', command: [sleep, '6']}],";

    @TempDir
    Path folder;

    private static String spread(String app, String taintsPolicy) {
        return "topologySpreadConstraints: [{maxSkew: 1, topologyKey: kubernetes.io/hostname, whenUnsatisfiable: DoNotSchedule, nodeTaintsPolicy: %s, labelSelector: {matchLabels: {app: %s}}}],"
                .formatted(taintsPolicy, app);
    }

    @Test
    void podsThatAnEvictionWouldHarmStayAndSayWhy() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.pod("bare", "10m", "");
            lab.workload("Deployment", "lone", "10m", "replicas: 1,", "");
            lab.workload("Deployment", "twice", "10m", "replicas: 2,", "");
            lab.budget("one", 1, "twice");
            lab.budget("other", 1, "twice");
            lab.workload("Deployment", "tight", "10m", "replicas: 2,", "");
            lab.budget("tight", 2, "tight");
            lab.workload("Deployment", "tolerant", "10m", "replicas: 2,", "tolerations: [{operator: Exists}],");
            lab.workload("Deployment", "spread", "10m", "replicas: 4,", spread("spread", "Ignore"));
            lab.workload("Deployment", "honoured", "10m", "replicas: 4,", spread("honoured", "Honor"));
            lab.run("grant", "act");
            lab.init("move");
            lab.awaitAllReady(16);
            assertThat(lab.lowtide("doctor").endsWith(0).out())
                    .containsPattern("Pod default/bare cannot leave .* it has no controller")
                    .containsPattern("Deployment default/lone cannot leave .* only replica")
                    .containsPattern("Deployment default/twice cannot leave .* two disruption budgets")
                    .containsPattern("Deployment default/tight cannot leave .* budget tight allows no eviction")
                    .containsPattern("Deployment default/tolerant cannot leave .* tolerates a cordon")
                    .containsPattern("Deployment default/spread cannot leave .* ruled out by its topology spread")
                    .doesNotContain("default/honoured");

            Map<String, String> before = lab.pods("spread");
            String node = lab.pods("honoured").values().iterator().next();
            Program service = lab.lowtide("run").awaitText("Watching");
            lab.lowtide("drain", node).awaitText("Drain blocked");
            service.awaitText("DONE (default/honoured-");
            lab.awaitAllReady(16);
            assertThat(lab.pods("honoured").values()).doesNotContain(node);
            assertThat(lab.pods("spread")).isEqualTo(before);
        }
    }

    @Test
    void aKillInMidDrainLosesNoPodAndAStrandedReplacementIsTakenBack() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.workload("Deployment", "shop", "100m", "replicas: 2,", ON_NODE1 + SLOW_START);
            lab.workload(
                    "StatefulSet",
                    "db",
                    "100m",
                    "replicas: 2, podManagementPolicy: Parallel, updateStrategy: {type: OnDelete},",
                    ON_NODE1 + SLOW_START);
            // Three dry runs would pass this budget, which allows one eviction at a time.
            lab.budget("both", 3, "shop, db");
            lab.run("grant", "act");
            lab.init("move", "policy: none");
            lab.awaitAllReady(4);
            assertThat(lab.pods("db").values()).contains("node1");
            Program healthy = lab.watch("pdb both --no-headers -o custom-columns=:status.currentHealthy");
            Program service = lab.lowtide("run").awaitText("Watching");
            lab.lowtide("drain", "node1").endsWith(0);
            lab.await(() -> assertThat(lab.kubectl("get pods")).contains("Init:"));
            service.kill();
            service = lab.lowtide("run").awaitText("Watching");
            lab.lowtide("drain", "node1", "--wait", "170s").endsWith(0);
            lab.awaitAllReady(4);
            assertThat(healthy.out().lines().map(String::strip)).containsOnly("3", "4");
            assertThat(lab.marks("node1")).contains("\"unschedulable\":true");
            lab.lowtide("drain", "node1", "--undo").endsWith(0);

            // The running pod says nothing of this, but its replacement can run only on its own node.
            String node = lab.pods("db").get("db-0");
            lab.kubectl(
                    "patch statefulset db -p {\"spec\":{\"template\":{\"spec\":{\"nodeSelector\":{\"kubernetes.io/hostname\":\""
                            + node + "\"}}}}}");
            lab.lowtide("drain", node).endsWith(0);
            service.awaitText("its replacement stayed Pending, so " + node + " was opened again")
                    .awaitText("lowtide clear --app default/db-");
            lab.lowtide("drain", node, "--undo").endsWith(0);
            lab.awaitAllReady(4);
            lab.await(() -> assertThat(
                            Stream.of("node1", "node2", "node3", "node4").map(lab::marks))
                    .noneMatch(marks -> marks.contains("lowtide") || marks.contains("unschedulable")));
        }
    }

    @Test
    void aPodThatIsNotReplacedIsEscalatedAndIsTheLastToBeEvicted() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.workload("Deployment", "shop", "100m", "replicas: 4,", ON_NODE1);
            lab.run("grant", "act");
            lab.init("move", "policy: none");
            lab.awaitAllReady(4);
            assertThat(lab.pods("shop").values()).filteredOn("node1"::equals).hasSizeGreaterThan(1);
            // These pods name no limit, so no new one is let in.
            lab.kubectl("create quota memory --hard=limits.memory=8Gi");
            Program service = lab.lowtide("run").awaitText("Watching");
            lab.lowtide("drain", "node1").endsWith(0);
            service.awaitText("(its controller has started no other pod). See that it or a replacement runs")
                    .awaitText("its controller has only 3 of its 4 pods Ready");
            lab.awaitAllReady(3);
        }
    }

    @Test
    void fromInsideAPodNothingGoesOffWhileTheApiServerHangs() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.run("grant", "act");
            lab.run(
                    "kubectl",
                    "apply",
                    "--dry-run=server",
                    "-f",
                    Program.ROOT.resolve("packaging/kubernetes/service.yaml"));
            Files.writeString(
                    folder.resolve("wrong.conf"),
                    Files.readString(lab.file("lowtide.conf")).replaceFirst("token: \".*\"", "token: wrong"));
            assertThat(lab.lowtide("init", "--kubernetes", "wrong.conf")
                            .endsWith(1)
                            .err()
                            .lines())
                    .singleElement()
                    .asString()
                    .contains("does not accept the credentials");

            lab.init("power", "approval: power");
            Path file = folder.resolve("lowtide.yaml");
            Files.writeString(file, Files.readString(file).replaceFirst("kubernetes: .*", "kubernetes: in-cluster"));
            List<String> asInAPod = List.of("unshare", "--mount", "sh", "-ec", """
                    mount -t tmpfs none /run
                    account=/run/secrets/kubernetes.io/serviceaccount
                    mkdir -p $account && cp lab/api.crt $account/ca.crt
                    sed -n 's/.*token: "\\(.*\\)".*/\\1/p' lab/lowtide.conf | tr -d '\\n' > $account/token
                    KUBERNETES_SERVICE_HOST=127.0.0.1 KUBERNETES_SERVICE_PORT=6443 exec "$@"
                    """, "sh");
            Program service = lab.command(asInAPod, "run").awaitText("Watching 4 servers");
            lab.await(() -> assertThat(lab.call("proposals").endsWith(0).out()).contains("Switch node"));
            String proposal = lab.call("proposals").endsWith(0).out().split(" ")[0];
            lab.run("freeze");
            lab.lowtide("approve", proposal).awaitText(proposal);
            service.awaitText("does not answer. Check that it runs");
            lab.await(() -> assertThat(lab.call("status").endsWith(0).out()).contains("Silent"));
            assertThat(lab.powerCommands()).isEmpty();
            lab.run("thaw");
        }
    }
}
