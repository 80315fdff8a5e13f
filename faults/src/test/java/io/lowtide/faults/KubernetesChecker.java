package io.lowtide.faults;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Taint;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerStatus;
import io.lowtide.faults.kubernetes.FakeKubernetes;
import io.lowtide.faults.kubernetes.FakeNode;
import io.lowtide.faults.kubernetes.FakePod;
import io.lowtide.faults.kubernetes.FakeWorkload;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Judges what really happens to the pods and nodes of a fake Kubernetes. It shares nothing with the driver. */
final class KubernetesChecker {
    /** The longest that a watch lags, with the driver's step that follows. */
    private static final long KNOWN_WITHIN_MS = 10_000;

    /** By then all that the faults have begun is over. */
    private static final long SETTLED_WITHIN_MS = 900_000;

    /** A node stays Ready for most of a minute, and the leader then waits for its silence period. */
    private static final long BELIEVED_OFF_AFTER_MS = 240_000;

    /** The nodes that somebody else has cordoned. */
    final Set<FakeNode> cordonedByOthers = new HashSet<>();

    /** The nodes that have a duty. */
    final Set<FakeNode> mustStayOn = new HashSet<>();

    /** The hosts that were told to shut down, and were then off too briefly for the leader to believe their BMC. */
    private final Set<String> offUnseen = new HashSet<>();

    private final Map<String, Long> offSinceMs = new HashMap<>();
    private final KubernetesOnWorld run;
    private final FakeKubernetes kubernetes;
    private final TruthChecker truth;

    KubernetesChecker(KubernetesOnWorld run) {
        this.run = run;
        kubernetes = run.kubernetes;
        truth = run.truth;
        kubernetes.beforeEviction = this::beforeEviction;
        kubernetes.beforePatch = this::beforePatch;
    }

    private void beforeEviction(FakePod pod) {
        FakeWorkload workload = pod.workload;
        boolean freed = workload.labels.containsKey(KubernetesOnWorld.FREED);
        boolean justChanged = kubernetes.nowMs - workload.disturbedMs <= KNOWN_WITHIN_MS;
        truth.hold(
                "ONLY_WHAT_IS_ALLOWED_IS_EVICTED",
                (workload.kind == FakeWorkload.Kind.REPLICA_SET || workload.kind == FakeWorkload.Kind.STATEFUL_SET)
                        && workload.annotations.isEmpty()
                        && (freed || (!workload.emptyDir && (workload.readyPods() > 1 || justChanged))),
                pod.id());
        truth.hold(
                "ONE_POD_OF_A_WORKLOAD_IS_DOWN_AT_A_TIME",
                workload.readyPods() >= workload.replicas || justChanged,
                pod.id());
        truth.hold(
                "AN_EVICTED_POD_HAS_A_PLACE",
                kubernetes.nowMs - SETTLED_WITHIN_MS <= truth.calmSinceMs
                        || (pod.node.cordoned
                                && kubernetes.nodes.values().stream()
                                        .anyMatch(node -> kubernetes.scheduler.takes(node, workload))),
                pod.id());
    }

    private void beforePatch(FakeNode node, boolean cordoned, List<Taint> taints) {
        truth.hold(
                "THE_MARKS_OF_OTHERS_STAY",
                (cordoned || !cordonedByOthers.contains(node))
                        && node.taints.stream().allMatch(taint -> isLowtides(taint) || taints.contains(taint)),
                node.name);
        truth.hold(
                "ONLY_A_NODE_THAT_IS_DOWN_GOES_OUT_OF_SERVICE",
                !node.up
                        || taints.stream()
                                .noneMatch(taint ->
                                        taint.getKey().endsWith("out-of-service") && !node.taints.contains(taint)),
                node.name);
    }

    private static boolean isLowtides(Taint taint) {
        return taint.getKey().startsWith("lowtide.io/") || "lowtide".equals(taint.getValue());
    }

    void beforePowerGoes(World.Host host) {
        FakeNode node = run.node(host);
        truth.hold("NO_POD_LOSES_POWER", guests(node).isEmpty(), host.id() + " holds " + guests(node));
        truth.hold("A_NODE_WITH_A_DUTY_STAYS_ON", !mustStayOn.contains(node), host.id());
    }

    void notePower(World.Host host) {
        Long sinceMs = offSinceMs.get(host.id());
        if (host.power != World.Power.ON && host.toldToSleep) {
            offSinceMs.putIfAbsent(host.id(), run.world.nowMs);
        } else if (host.power == World.Power.ON && sinceMs != null) {
            offSinceMs.remove(host.id());
            offUnseen.remove(host.id());
            if (run.world.nowMs - sinceMs < BELIEVED_OFF_AFTER_MS) {
                offUnseen.add(host.id());
            }
        }
    }

    private static Set<String> guests(FakeNode node) {
        return node.pods.stream()
                .filter(pod -> !pod.ofDaemonSet())
                .map(FakePod::id)
                .collect(Collectors.toSet());
    }

    /** To be called once the cluster has settled. */
    void atEnd() {
        for (ServerStatus status : run.cluster.leader.servers()) {
            FakeNode node = kubernetes.nodes.get(status.getServerId());
            truth.hold(
                    "THE_LEADER_ENDS_UP_RIGHT",
                    (status.getPower() == PowerState.ASLEEP) != node.up
                            && Set.copyOf(status.getAppIds()).equals(guests(node))
                            && status.getIncoming() == 0
                            && (!status.getInDoubt() || hasCondition(node)),
                    status + " for " + guests(node));
            boolean closed = requireNonNullElse(run.cluster.status.getClosedServers(), List.<String>of())
                    .contains(node.name);
            truth.hold(
                    "NO_MARK_IS_LEFT",
                    closed
                            ? node.cordoned && (!node.up || hasCondition(node))
                            : !node.cordoned
                                    && !node.annotations.containsKey("lowtide.io/shutdown")
                                    && node.taints.stream().noneMatch(KubernetesChecker::isLowtides),
                    node.name + " has " + node.annotations + node.taints + ", closed " + closed + ": " + status);
        }
        for (FakePod pod : kubernetes.pods.values()) {
            if (pod.node == null) {
                judgeWaiting(pod);
            }
            truth.hold(
                    "NO_ROLLOUT_HANGS",
                    !pod.ofDaemonSet() || pod.revision == pod.workload.revision || hasCondition(pod.node),
                    pod.id());
        }
        for (Condition open : run.cluster.conditions) {
            truth.hold("NO_CONDITION_OUTLIVES_ITS_CAUSE", isTrue(open), open.toString());
        }
    }

    private void judgeWaiting(FakePod pod) {
        truth.hold(
                "A_NODE_IS_WOKEN_FOR_A_POD_THAT_FITS_IT",
                pod.workload.priority < -10
                        || kubernetes.nodes.values().stream()
                                .noneMatch(node -> node.cordoned
                                        && !node.hasTaint(KubernetesFaults.DEDICATED)
                                        && !hasCondition(node)
                                        && kubernetes.scheduler.fits(node, pod.workload)),
                pod.id());
        truth.hold(
                "A_POD_THAT_WAITS_IS_TOLD_WHY",
                run.cluster.conditions.stream()
                                .anyMatch(open -> open.getKind() == ConditionKind.GUEST_WAITS
                                        && Set.of("shop/" + pod.workload.name, pod.id())
                                                .contains(open.getSubject()))
                        && kubernetes.events.stream()
                                .anyMatch(event -> event.getReason().equals("NoWake")
                                        && pod.uid.equals(
                                                event.getInvolvedObject().getUid())),
                pod.id());
    }

    private boolean hasCondition(FakeNode node) {
        return run.cluster.conditions.stream().anyMatch(open -> node.name.equals(open.getServerId()));
    }

    private boolean isTrue(Condition open) {
        List<FakePod> named =
                open.getAppIds().stream().map(kubernetes.pods::get).toList();
        return switch (open.getKind()) {
            case GUEST_WAITS, GUESTS_DOWN -> named.stream().allMatch(pod -> pod != null && pod.node == null);
            // Without a pod that is left, nothing tells a workload that was given up from one that is down.
            case GUEST_MISSING ->
                kubernetes.pods.values().stream()
                        .noneMatch(pod -> open.getSubject().startsWith("shop/" + pod.workload.name + "-")
                                && pod.workload.readyPods() >= pod.workload.replicas);
            case GUEST_STUCK -> named.stream().allMatch(pod -> pod != null && pod.node != null);
            // The leader cannot know that a sleep was ignored, or never reached the agent.
            case SHUTDOWN_UNCONFIRMED, GUEST_AT_RISK, RULE_BROKEN ->
                (run.world.hosts.get(open.getServerId()).toldToSleep || offUnseen.contains(open.getServerId()))
                        && named.stream().allMatch(pod -> pod != null);
            // Nothing in the cluster shows whether these are true.
            case WAKE_FAILED, ACTIONS_FAIL, UNPROTECTED -> true;
            default -> false;
        };
    }
}
