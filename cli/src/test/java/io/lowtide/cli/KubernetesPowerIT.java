package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;

/** Nodes go off and come back, on real kubelets and IPMI. */
@Tag("lab")
@Order(1)
@ResourceLock("first Kubernetes") // Its tests take turns, since two cores bear only two clusters.
class KubernetesPowerIT {
    private static final String TOLERATES_ALL = "tolerations: [{operator: Exists}],";

    @TempDir
    Path folder;

    @Test
    void fourNodesBecomeTwoWithinTheBudgetAndPendingPodsBringThemBack() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.kubectl("apply -f " + Program.ROOT.resolve("examples/kubernetes/web.yaml"));
            lab.workload("DaemonSet", "logs", "100m", "", "");
            Files.createSymbolicLink(folder.resolve("packaging"), Program.ROOT.resolve("packaging"));
            String fromTheGuide = ManualIT.blocks(Program.ROOT.resolve("docs/start/kubernetes.md"), "sh")
                    .get(0);
            lab.run("run", "env", "KUBECONFIG=" + lab.file("admin.conf"), "sh", "-ec", fromTheGuide);
            lab.run("grant", "advise");
            lab.awaitAllReady(8);
            assertThat(lab.pods("web").values()).doesNotHaveDuplicates();
            String nodeUids = lab.kubectl("get nodes -o jsonpath={.items[*].metadata.uid}");
            Program ready = lab.watch("deployment web --no-headers -o custom-columns=:status.readyReplicas");
            assertThat(lab.lowtide("replay", "--kubernetes", "lowtide.conf", "--engine", "direct", "--no-compare")
                            .endsWith(0)
                            .out())
                    .contains("1 of 4 on");

            lab.init("power");
            assertThat(lab.lowtide("run").endsWith(2).err())
                    .contains("patch nodes", "create pods/eviction", "rights-act.yaml");
            lab.run("grant", "act");
            assertThat(lab.lowtide("doctor").endsWith(0).out())
                    .contains("node4 has a BMC that answers, and is its own by UUID");
            Program service = lab.lowtide("run");

            // A node stays Ready for a while after it has lost power, so only its cordon keeps pods off it.
            lab.await(() -> assertThat(lab.nodesOff()).isNotEmpty());
            assertThat(lab.marks(lab.nodesOff().get(0))).contains("\"unschedulable\":true");
            lab.await(() -> assertThat(lab.nodesOff())
                    .hasSize(2)
                    .allMatch(node -> lab.marks(node).contains("out-of-service")));
            assertThat(ready.out().lines().map(String::strip)).contains("3").containsOnly("3", "4");
            assertThat(lab.kubectl("get events --field-selector source=lowtide"))
                    .contains("Cordoned", "MigrateDone", "SleepDone");

            lab.kubectl("rollout restart daemonset logs");
            lab.kubectl("rollout status daemonset logs --timeout 150s");
            lab.pod("too-large", "1950m", "");
            service.awaitText("No server is woken for default/too-large");
            assertThat(lab.powerCommands()).hasSize(2);
            lab.kubectl("delete pod too-large");

            lab.workload("Deployment", "batch", "1800m", "replicas: 2,", "");
            lab.await(() -> assertThat(lab.nodesOff()).isEmpty());
            lab.awaitAllReady(10);
            assertThat(lab.kubectl("get nodes -o jsonpath={.items[*].metadata.uid}"))
                    .isEqualTo(nodeUids);
            assertThat(lab.marks(lab.pods("batch").values().iterator().next()))
                    .doesNotContain("unschedulable", "out-of-service", "lowtide.io/shutdown");
        }
    }

    @Test
    void whatToleratesASleepingNodeWakesItAndTheMarksAreFoundWithoutTheData() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.kubectl("label node node1 node-role.kubernetes.io/control-plane=");
            lab.kubectl("annotate node node2 lowtide.io/never-sleep=true");
            lab.kubectl("cordon node3");
            lab.workload("DaemonSet", "network", "10m", "", TOLERATES_ALL);
            lab.run("grant", "act");
            lab.init("power", "approval: power");
            Program service = lab.lowtide("run").awaitText("Watching");
            approveTheSleepOfNode4(lab);

            lab.kubectl("rollout restart daemonset network");
            service.awaitText("the rollout of a DaemonSet waits for it");
            lab.kubectl("rollout status daemonset network --timeout 150s");
            approveTheSleepOfNode4(lab);

            service.kill();
            lab.run("run", "rm", "-r", "lowtide-data");
            service = lab.lowtide("run").awaitText("Watching");
            lab.pod("anywhere", "10m", TOLERATES_ALL + "nodeSelector: {kubernetes.io/hostname: node4},");
            lab.awaitAllReady(5);
            lab.await(() -> assertThat(lab.marks("node4")).doesNotContain("unschedulable", "lowtide"));
            lab.kubectl("delete pod anywhere");
            approveTheSleepOfNode4(lab);

            service.kill();
            lab.run("run", "rm", "-r", "lowtide-data");
            assertThat(lab.lowtide("wake-all").endsWith(0).out()).contains("All 4 servers are up");
            assertThat(lab.marks("node4")).doesNotContain("\"unschedulable\":true", "lowtide");
            assertThat(lab.marks("node3")).contains("\"unschedulable\":true");
            assertThat(lab.powerCommands()).allMatch(command -> command.startsWith("node4"));
        }
    }

    @Test
    void thePodsOfALostNodeAreLeftToKubernetesAndAreDownOnlyUntilItReplacesThem() throws IOException {
        try (KubernetesLab lab = new KubernetesLab(folder)) {
            lab.workload(
                    "Deployment",
                    "web",
                    "100m",
                    "",
                    "tolerations: [{key: node.kubernetes.io/unreachable, effect: NoExecute, operator: Exists}],");
            lab.awaitAllReady(1);
            lab.run("grant", "act");
            lab.init("power", "policy: none");
            lab.lowtide("run").awaitText("Watching");
            Map.Entry<String, String> pod =
                    lab.pods("web").entrySet().iterator().next();
            lab.await(() -> assertThat(lab.call("status").endsWith(0).out()).contains(pod.getValue()));

            lab.run("unplug", pod.getValue());
            lab.await(() -> assertThat(lab.call("status").endsWith(0).out())
                    .contains(pod.getKey() + " went off with", "Kubernetes replaces the node's pods"));
            assertThat(lab.call("recover", pod.getValue()).endsWith(2).err()).contains("Kubernetes replaces");

            // The toleration kept the pod in place until now. This is what Kubernetes does when one runs out.
            lab.kubectl("delete pod --wait=false " + pod.getKey());
            lab.await(() -> assertThat(lab.call("status").endsWith(0).out())
                    .contains(pod.getValue() + " is not used")
                    .doesNotContain("went off with"));
        }
    }

    private static void approveTheSleepOfNode4(KubernetesLab lab) {
        lab.await(() -> assertThat(lab.call("proposals").endsWith(0).out())
                .contains("Switch node4 off")
                .doesNotContain("node1", "node2", "node3"));
        assertThat(lab.nodesOff()).isEmpty();
        lab.call("approve", lab.call("proposals").endsWith(0).out().split(" ")[0])
                .endsWith(0);
        lab.await(() -> assertThat(lab.marks("node4")).contains("out-of-service"));
        assertThat(lab.nodesOff()).containsExactly("node4");
    }
}
