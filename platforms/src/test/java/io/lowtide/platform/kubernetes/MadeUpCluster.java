package io.lowtide.platform.kubernetes;

import static io.lowtide.platform.kubernetes.NodeFitTest.YAML;

import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Builds a snapshot from objects in YAML. It has the nodes a, b and c, which are Ready unless they are given anew. */
final class MadeUpCluster {
    private final Map<String, WatchedNode> nodes = new HashMap<>();
    private final List<PodFacts> pods = new ArrayList<>();
    private final List<ClusterSnapshot.Budget> budgets = new ArrayList<>();
    private final Map<String, Storage.Claim> claims = new HashMap<>();
    private final Map<String, Storage.Volume> volumes = new HashMap<>();
    private final List<String> deviceNodes = new ArrayList<>();
    String kubeletVersion = "v1.34.3";
    Unknowns unknowns = Unknowns.NONE_ACCEPTED;

    MadeUpCluster() {
        Stream.of("a", "b", "c").forEach(name -> node(name, Map.of(), true, "allocatable: {cpu: 4, pods: 110}"));
    }

    MadeUpCluster node(String name, Map<String, String> annotations, boolean ready, String status) {
        nodes.put(
                name,
                WatchedNode.of(YAML.unmarshal(
                        """
                metadata: {name: %s, labels: {kubernetes.io/hostname: %1$s}, annotations: %s}
                spec: {}
                status: {nodeInfo: {bootID: first, kubeletVersion: %s}, conditions: [{type: Ready, status: "%s"}], %s}
                """.formatted(
                                name, YAML.asJson(annotations), kubeletVersion, ready ? "True" : "Unknown", status),
                        Node.class)));
        return this;
    }

    /** The owner is a group, a kind and a name, as in "apps/ReplicaSet/web". A pod without a node is unschedulable. */
    MadeUpCluster pod(String name, String owner, String node, String phase, String meta, String spec) {
        String[] parts = owner.split("/");
        pods.add(PodFacts.of(YAML.unmarshal(
                """
                metadata: {name: %s, namespace: shop, uid: %1$s, creationTimestamp: "2026-01-01T00:00:00Z",
                  ownerReferences: [{apiVersion: %s/v1, kind: %s, name: %s, uid: %4$s, controller: true}], %s}
                spec: {nodeName: "%s", %s}
                status: {phase: %s, conditions: [{type: Ready, status: "%s"}, {type: PodScheduled, reason: Unschedulable, message: unbound immediate claims}]}
                """.formatted(
                                name,
                                parts[0],
                                parts[1],
                                parts[2],
                                Objects.toString(meta, ""),
                                node,
                                Objects.toString(spec, ""),
                                phase,
                                phase.equals("Running") ? "True" : "False"),
                Pod.class)));
        return this;
    }

    MadeUpCluster budget(String app, int allowed) {
        budgets.add(new ClusterSnapshot.Budget(
                "shop", app, new LabelSelector(List.of(), Map.of("app", app)), allowed, List.of()));
        return this;
    }

    MadeUpCluster budget(String spec) {
        budgets.add(ClusterSnapshot.Budget.of(YAML.unmarshal(
                "metadata: {namespace: shop, name: guard}\nspec: {%s}".formatted(spec), PodDisruptionBudget.class)));
        return this;
    }

    MadeUpCluster claim(String name, String meta, String spec) {
        claims.put(
                "shop/" + name,
                Storage.Claim.of(YAML.unmarshal(
                        "metadata: {%s}\nspec: {%s}".formatted(Objects.toString(meta, ""), Objects.toString(spec, "")),
                        PersistentVolumeClaim.class)));
        return this;
    }

    MadeUpCluster volume(String name, String node, String spec) {
        volumes.put(name, Storage.Volume.of(YAML.unmarshal("""
                metadata: {}
                spec: {nodeAffinity: {required: {nodeSelectorTerms: [{matchExpressions: [{key: kubernetes.io/hostname, operator: In, values: [%s]}]}]}}, %s}
                """.formatted(node, spec), PersistentVolume.class)));
        return this;
    }

    MadeUpCluster devicesOn(String node) {
        deviceNodes.add(node);
        return this;
    }

    ClusterSnapshot under(PodChoices choices) {
        return new ClusterSnapshot(
                nodes.values(),
                pods.stream().map(choices::applyTo).toList(),
                budgets,
                new Storage(claims, volumes),
                deviceNodes,
                unknowns);
    }

    ClusterSnapshot snapshot() {
        return under(PodChoices.NONE);
    }
}
