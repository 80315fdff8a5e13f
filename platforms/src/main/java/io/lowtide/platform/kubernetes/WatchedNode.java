package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeAddress;
import io.fabric8.kubernetes.api.model.NodeSystemInfo;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.TaintBuilder;
import io.lowtide.platform.MachineIdentity;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What Lowtide keeps of a node.
 *
 * @param version its resourceVersion, so that a change which is based on these facts fails if they are old
 * @param annotations only those that Lowtide reads
 * @param unknown see {@link UnknownFields}
 */
record WatchedNode(
        String name,
        String version,
        Map<String, String> labels,
        Map<String, String> annotations,
        List<Taint> taints,
        boolean cordoned,
        boolean ready,
        String bootId,
        Map<String, Double> allocatable,
        MachineIdentity identity,
        Optional<ShutdownNote> shutdown,
        List<String> unknown) {
    static final String BMC = "lowtide.io/bmc";
    static final String NEVER_SLEEP = "lowtide.io/never-sleep";

    /** Marks a cordon as Lowtide's own. */
    static final String OWN_CORDON = "lowtide.io/cordon";

    /** Holds a {@link ShutdownNote}. */
    static final String SHUTDOWN = "lowtide.io/shutdown";

    static final Taint CORDON = taint("node.kubernetes.io/unschedulable", null, "NoSchedule");
    static final Taint STEER_AWAY = taint("lowtide.io/steer-away", null, "PreferNoSchedule");

    /** Its value tells Lowtide's taint from the same taint set by someone else. */
    static final Taint OUT_OF_SERVICE = taint("node.kubernetes.io/out-of-service", "lowtide", "NoExecute");

    private static final List<String> KEEP_ON =
            List.of(NEVER_SLEEP, "cluster-autoscaler.kubernetes.io/scale-down-disabled", "karpenter.sh/do-not-disrupt");
    private static final List<String> CONTROL_PLANE = List.of(
            "node-role.kubernetes.io/control-plane",
            "node-role.kubernetes.io/master",
            "node-role.kubernetes.io/etcd",
            "node-role.kubernetes.io/controlplane",
            "node.kubernetes.io/microk8s-controlplane");

    /** Controllers put these on any node that is off or starting, and take them off again. */
    private static final Set<String> WHILE_DOWN = Set.of(
            "node.kubernetes.io/not-ready",
            "node.kubernetes.io/unreachable",
            "node.kubernetes.io/network-unavailable",
            "node.cloudprovider.kubernetes.io/shutdown",
            "node.cilium.io/agent-not-ready");

    private static Taint taint(String key, @Nullable String value, String effect) {
        return new TaintBuilder()
                .withKey(key)
                .withValue(value)
                .withEffect(effect)
                .build();
    }

    static WatchedNode of(Node node) {
        Map<String, String> annotations = new HashMap<>(node.getMetadata().getAnnotations());
        annotations.keySet().removeIf(key -> !key.startsWith("lowtide.io/") && !KEEP_ON.contains(key));
        NodeSystemInfo system = requireNonNullElseGet(node.getStatus().getNodeInfo(), NodeSystemInfo::new);
        Optional<ShutdownNote> shutdown =
                Optional.ofNullable(annotations.get(SHUTDOWN)).map(ShutdownNote::parse);
        return new WatchedNode(
                node.getMetadata().getName(),
                node.getMetadata().getResourceVersion(),
                Map.copyOf(node.getMetadata().getLabels()),
                annotations,
                node.getSpec().getTaints(),
                Boolean.TRUE.equals(node.getSpec().getUnschedulable()),
                node.getStatus().getConditions().stream()
                        .anyMatch(condition -> condition.getType().equals("Ready")
                                && condition.getStatus().equals("True")),
                requireNonNullElse(system.getBootID(), ""),
                allocatable(node, shutdown.orElse(null)),
                MachineIdentity.of(requireNonNullElse(system.getSystemUUID(), ""))
                        .named(node.getStatus().getAddresses().stream()
                                .map(NodeAddress::getAddress)
                                .toList()),
                shutdown,
                UnknownFields.in(node));
    }

    /** A node that Lowtide has shut down counts with the devices that it will have again, which their plugins took back as they stopped. */
    private static Map<String, Double> allocatable(Node node, @Nullable ShutdownNote shutdownNote) {
        Map<String, Double> amounts = Amounts.of(node.getStatus().getAllocatable());
        if (shutdownNote != null) {
            shutdownNote.allocatable().forEach(amounts::putIfAbsent);
            Amounts.of(node.getStatus().getCapacity()).forEach((name, amount) -> {
                if (name.contains("/")) {
                    amounts.putIfAbsent(name, amount);
                }
            });
        }
        return amounts;
    }

    boolean controlPlane() {
        return CONTROL_PLANE.stream().anyMatch(labels::containsKey);
    }

    /** The annotation that keeps it on. Any value but false does, so that a slip errs on the safe side. */
    Optional<String> keptOnBy() {
        return KEEP_ON.stream()
                .filter(key -> !annotations.getOrDefault(key, "false").equalsIgnoreCase("false"))
                .findFirst();
    }

    boolean cordonedByOthers() {
        return cordoned && !annotations.containsKey(OWN_CORDON);
    }

    /** Whether it was told to shut down, and has not started anew since. It may be off, or be about to go. */
    boolean shutDown() {
        return shutdown().filter(note -> note.bootId().equals(bootId)).isPresent();
    }

    static boolean same(Taint one, Taint other) {
        return one.getKey().equals(other.getKey()) && one.getEffect().equals(other.getEffect());
    }

    static boolean isOwn(Taint taint) {
        return same(taint, STEER_AWAY)
                || (same(taint, OUT_OF_SERVICE) && OUT_OF_SERVICE.getValue().equals(taint.getValue()));
    }

    /** The taints that keep pods off it now. */
    List<Taint> hardTaints() {
        return Stream.concat(
                        taints.stream()
                                .filter(taint -> !taint.getEffect().equals("PreferNoSchedule") && !same(taint, CORDON)),
                        cordoned ? Stream.of(CORDON) : Stream.empty())
                .toList();
    }

    /** The taints that will still keep pods off once the node is up and Lowtide has opened it. */
    List<Taint> lastingTaints() {
        return hardTaints().stream()
                .filter(taint -> !isOwn(taint)
                        && !WHILE_DOWN.contains(taint.getKey())
                        && (cordonedByOthers() || !same(taint, CORDON)))
                .toList();
    }

    /** Whether the scheduler may use the node now, leaving aside taints that others have set. */
    boolean open() {
        return ready && !cordoned && !shutDown();
    }

    /** Null if it has no such label. */
    @Nullable
    String zone() {
        String zone = labels.getOrDefault(Storage.ZONE, "");
        return zone.isEmpty() ? null : zone;
    }
}
