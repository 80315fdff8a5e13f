package io.lowtide.platform.kubernetes;

import io.lowtide.model.Units;
import io.lowtide.platform.Finding;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestReview;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Says by workload all that keeps pods in place, and works out the section of lowtide.yaml that would free them. */
record WorkloadReview(ClusterSnapshot cluster, PodChoices choices, EvictionRules rules, PendingPods pending) {
    private static final Map<Remedy, Allowance> LIFTED_BY = Map.of(
            EvictionRules.ALLOW_EMPTY_DIR, Allowance.EMPTY_DIR,
            EvictionRules.ALLOW_LONE_REPLICA, Allowance.LONE_REPLICA,
            EvictionRules.ALLOW_NODE_POD, Allowance.NODE_POD);

    GuestReview run() {
        Map<String, List<Problem>> obstacles = obstacles(cluster);
        List<Finding> findings = new ArrayList<>();
        List<PodChoices.Entry> wanted = new ArrayList<>();
        byWorkload(pod -> obstacles.containsKey(pod.id())).forEach((workload, pods) -> {
            List<Problem> causes = pods.stream()
                    .flatMap(pod -> obstacles.getOrDefault(pod.id(), List.of()).stream())
                    .distinct()
                    .toList();
            findings.add(note(
                    workload + " cannot leave "
                            + Units.names(pods.stream()
                                    .map(PodFacts::node)
                                    .distinct()
                                    .sorted()
                                    .toList()) + ": "
                            + causes.stream().map(Problem::cause).collect(Collectors.joining("; ")),
                    causes.stream()
                            .map(Problem::remedy)
                            .filter(remedy -> !remedy.equals(Remedy.NONE))
                            .map(Remedy::advice)
                            .distinct()
                            .collect(Collectors.joining(". "))));
            Set<Allowance> lifting = causes.stream()
                    .flatMap(cause -> Stream.ofNullable(LIFTED_BY.get(cause.remedy())))
                    .collect(Collectors.toSet());
            // An entry selects all of these pods, so none is offered while one of them may hold a store's data.
            if (!lifting.isEmpty()
                    && pods.stream()
                            .noneMatch(pod -> pod.ties().pinned() && pod.ties().writtenPath() != null)) {
                wanted.add(new PodChoices.Entry(selector(pods.get(0)), lifting));
            }
        });
        findings.addAll(possibleStores());
        findings.addAll(unusedEntries());
        byWorkload(PendingPods::waits)
                .forEach((workload, pods) -> pending.wakesNothing(pods.get(0), cluster)
                        .ifPresent(cause -> findings.add(
                                note(workload + " has a Pending pod for which no node is woken: " + cause, ""))));
        return suggest(findings, wanted);
    }

    /** An entry whose pods would stay all the same is left out, since it would only add a risk. */
    private GuestReview suggest(List<Finding> findings, List<PodChoices.Entry> wanted) {
        ClusterSnapshot withAll = with(wanted);
        Map<String, List<Problem>> left = obstacles(withAll);
        List<PodFacts> freed = withAll.pods.values().stream()
                .filter(pod -> !left.containsKey(pod.id())
                        && KubernetesHostRules.ofPod(pod, withAll).isEmpty())
                .toList();
        List<PodChoices.Entry> useful = wanted.stream()
                .filter(entry -> freed.stream().anyMatch(entry.pods()::matches))
                .toList();
        ClusterSnapshot after = with(useful);
        Map<String, List<Problem>> stillTied = obstacles(after);
        return new GuestReview(
                findings,
                useful.isEmpty()
                        ? List.of()
                        : Stream.concat(
                                        Stream.of("evict:"),
                                        choices.with(useful).evict().stream().map(entry -> "  - " + entry.yaml()))
                                .toList(),
                useful.stream()
                        .flatMap(entry -> entry.allowed().stream())
                        .distinct()
                        .sorted()
                        .map(allowance -> allowance.risk)
                        .toList(),
                guests -> guests.stream()
                        .flatMap(guest -> asIn(after, stillTied, guest).stream())
                        .toList());
    }

    /** Empty if it would go off with its node. */
    private static Optional<GuestReading> asIn(
            ClusterSnapshot after, Map<String, List<Problem>> stillTied, GuestReading guest) {
        PodFacts pod = after.pods.get(guest.id());
        if (pod == null
                || stillTied.containsKey(pod.id())
                || KubernetesHostRules.ofPod(pod, after).isPresent()) {
            return Optional.of(guest);
        }
        return pod.ownLoad()
                ? Optional.empty()
                : Optional.of(guest.with(KubernetesScheduler.mobility(
                        pod,
                        PreferredSpread.groups(
                                after, pod, guest.mobility().barredServers().keySet()),
                        null,
                        guest.mobility().barredServers(),
                        false)));
    }

    private ClusterSnapshot with(List<PodChoices.Entry> entries) {
        return cluster.with(
                cluster.nodes.values(),
                cluster.pods.values().stream()
                        .map(PodChoices.NONE.with(entries)::applyTo)
                        .toList());
    }

    private Map<String, List<Problem>> obstacles(ClusterSnapshot seen) {
        NodeFit fit = new NodeFit(seen);
        Map<String, List<Problem>> byPod = new HashMap<>();
        seen.nodes.values().stream()
                .filter(WatchedNode::ready)
                .forEach(node -> byPod.putAll(rules.obstacles(seen.on(node.name()), seen, fit, unused -> false)));
        return byPod;
    }

    private Map<String, List<PodFacts>> byWorkload(Predicate<PodFacts> chosen) {
        return cluster.pods.values().stream()
                .filter(chosen)
                .sorted(Comparator.comparing(PodFacts::id))
                .collect(Collectors.groupingBy(
                        pod -> pod.ties().pinned()
                                ? "Each " + pod.ownerKind() + " in " + pod.namespace()
                                : "The " + pod.ownerKind() + " " + pod.namespace() + "/" + pod.workload(),
                        TreeMap::new,
                        Collectors.toList()));
    }

    /** A controller that belongs to one node has a name of its own on each, so those are selected by their kind. */
    private static PodSelector selector(PodFacts pod) {
        return new PodSelector(pod.namespace(), pod.ties().pinned() ? null : pod.workload(), pod.ownerKind(), Map.of());
    }

    private List<Finding> possibleStores() {
        List<Finding> findings = new ArrayList<>();
        byWorkload(pod -> pod.ownLoad()
                        && pod.ties().writtenPath() != null
                        && pod.ties().store() == null
                        && !pod.ownerKind().equals("Node")
                        && KubernetesHostRules.ofPod(pod, cluster).isEmpty())
                .forEach((workload, pods) -> findings.add(note(
                        workload + " writes to " + pods.get(0).ties().writtenPath()
                                + " on its nodes, and goes off with them",
                        "If others need that data, add {"
                                + selector(pods.get(0)).yaml() + "} to the list storagePods in lowtide.yaml")));
        return findings;
    }

    /** A misspelt store would be switched off, so that fails the check. */
    private List<Finding> unusedEntries() {
        return Stream.concat(
                        choices.storagePods().stream(), choices.evict().stream().map(PodChoices.Entry::pods))
                .filter(selector -> cluster.pods.values().stream().noneMatch(selector::matches))
                .map(selector -> new Finding(
                        choices.storagePods().contains(selector) ? Finding.Severity.FAIL : Finding.Severity.NOTE,
                        "No pod matches {" + selector.yaml() + "}",
                        new Remedy("Correct or remove that entry")))
                .toList();
    }

    private static Finding note(String text, String advice) {
        return new Finding(Finding.Severity.NOTE, text, new Remedy(advice));
    }
}
