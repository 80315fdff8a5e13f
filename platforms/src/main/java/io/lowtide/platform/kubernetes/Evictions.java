package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Problem;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Moves pods by evicting them, one of each controller at a time. Thread-safe, and {@link #advance} is for one thread. */
final class Evictions implements GuestControl {
    /** How long after its end an eviction is still known, for the agent's last look and its budget's status. */
    private static final long REMEMBERED_MS = Duration.ofSeconds(30).toMillis();

    /** The scheduler prefers empty nodes, so it is enough to steer it away from this many of the emptiest. */
    private static final int MOST_AVOIDED = 32;

    final Controllers controllers;

    private final ApiServer api;
    private final ClusterWatch watch;
    private final EvictionRules rules;
    private final boolean emptiedNodesSleep;
    private final Timing timing;
    private final Runnable start;
    private final List<Eviction> all = new CopyOnWriteArrayList<>();

    /** The last argument makes sure that {@link #advance} gets called. */
    Evictions(ApiServer api, ClusterWatch watch, KubernetesOptions options, Timing timing, Runnable start) {
        this.timing = timing;
        this.api = api;
        controllers = new Controllers(api);
        this.watch = watch;
        rules = options.rules();
        emptiedNodesSleep = options.switchesPower();
        this.start = start;
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guest, String source, String target) {
        PodFacts pod = watch.last().pods.get(guest);
        return pod == null || pod.ownLoad() || !pod.ties().obstacles().isEmpty()
                ? CommandResult.refusal(guest + " is gone or may not be evicted")
                : add(new Eviction(guest, pod, source, target, timing));
    }

    /** Nothing is evicted a second time. If the pod is gone, its controller's newest pod is taken for the replacement. */
    @Override
    public CompletableFuture<CommandResult> rejoinMigration(String guest, String source) {
        ClusterSnapshot cluster = watch.last();
        PodFacts same = cluster.pods.get(guest);
        if (same != null && !same.terminating() && same.node().equals(source)) {
            return CompletableFuture.completedFuture(
                    new CommandResult.Refused("the agent was restarted before the eviction", true));
        }
        PodFacts like = cluster.like(guest).orElse(null);
        Eviction eviction = new Eviction(guest, like, source, "", timing);
        boolean stateful = like != null && requireNonNull(like.owner()).kind().equals("StatefulSet");
        eviction.markEvicted(
                like == null || stateful
                        ? Stream.empty()
                        : cluster.family(like).stream()
                                .sorted(Comparator.comparingLong(PodFacts::createdMs)
                                        .reversed())
                                .skip(1));
        return add(eviction);
    }

    private CompletableFuture<CommandResult> add(Eviction eviction) {
        all.add(eviction);
        start.run();
        return eviction.result;
    }

    @Override
    public void abortMigration(String guest, String source) {
        of(guest)
                .ifPresent(eviction -> eviction.end(
                        eviction.evicted()
                                ? new CommandResult.Failed(
                                        "its replacement was not Ready in time, or the pod itself has not ended", true)
                                : new CommandResult.Refused("it could not be evicted in time", true)));
    }

    Optional<Eviction> of(String guestId) {
        return all.stream().filter(eviction -> eviction.guestId.equals(guestId)).reduce((earlier, later) -> later);
    }

    private Stream<Eviction> open() {
        return all.stream().filter(eviction -> !eviction.result.isDone());
    }

    Set<String> startingUids(ClusterSnapshot cluster) {
        return open().flatMap(eviction -> eviction.replacement(cluster).stream())
                .map(PodFacts::uid)
                .collect(Collectors.toSet());
    }

    /** Whether a pod shares its controller or its budget with one that Lowtide has lately evicted. */
    Predicate<PodFacts> ownDisruption(ClusterSnapshot cluster) {
        List<PodFacts> evicted = all.stream()
                .filter(Eviction::evicted)
                .flatMap(eviction -> Stream.ofNullable(eviction.pod))
                .toList();
        return pod -> evicted.stream()
                .anyMatch(other -> other.family().equals(pod.family())
                        || !Collections.disjoint(cluster.budgetsOf(other), cluster.budgetsOf(pod)));
    }

    /** The sources of the moves that are under way. */
    Set<String> sources() {
        return open().map(eviction -> eviction.source).collect(Collectors.toSet());
    }

    /** The source nodes to reopen, because a replacement that found no other node must go back there. */
    Set<String> reopened() {
        return all.stream()
                .filter(Eviction::undone)
                .map(eviction -> eviction.source)
                .collect(Collectors.toSet());
    }

    /** The open nodes that are no move's target. */
    Set<String> avoided(ClusterSnapshot cluster) {
        Set<String> named = open().filter(eviction -> !eviction.undone() && !eviction.target.isEmpty())
                .flatMap(eviction -> Stream.of(eviction.source, eviction.target))
                .collect(Collectors.toSet());
        return named.isEmpty()
                ? Set.of()
                : cluster.nodes.values().stream()
                        .filter(node -> node.open() && !named.contains(node.name()))
                        .sorted(Comparator.comparingInt(
                                node -> cluster.on(node.name()).size()))
                        .limit(MOST_AVOIDED)
                        .map(WatchedNode::name)
                        .collect(Collectors.toSet());
    }

    boolean idle() {
        return all.isEmpty();
    }

    /** The snapshot must be current. An agent that may no longer be the one that acts only follows what it has evicted. */
    void advance(ClusterSnapshot cluster, boolean acts) {
        all.removeIf(eviction -> eviction.endedBefore(timing.nowMs() - REMEMBERED_MS));
        for (Eviction eviction : open().toList()) {
            if (eviction.evicted()) {
                eviction.follow(cluster, pod -> controllers.wantsNoOther(pod, cluster));
                if (eviction.undone() && eviction.pod != null) {
                    controllers.noteFailure(eviction.pod, cluster);
                }
            } else if (cluster.family(requireNonNull(eviction.pod)).stream()
                    .noneMatch(pod -> pod.id().equals(eviction.guestId))) {
                eviction.end(new CommandResult.Refused("it has left " + eviction.source, true));
            } else if (all.stream().anyMatch(Eviction::undone)) {
                eviction.end(new CommandResult.Refused("another pod's replacement has not come up", true));
            } else {
                eviction.prepare(
                        acts ? awaited(eviction, cluster) : Optional.of("the agent has not heard from its leader"),
                        open().anyMatch(Eviction::evicted),
                        () -> evict(eviction, cluster));
            }
        }
    }

    private Optional<String> awaited(Eviction eviction, ClusterSnapshot cluster) {
        PodFacts pod = requireNonNull(eviction.pod);
        if (!watch.node(eviction.source).filter(WatchedNode::cordoned).isPresent()) {
            return Optional.of(eviction.source + " has not been cordoned");
        }
        String best = new PreferredSpread(cluster, emptiedNodesSleep).targetFor(pod, eviction.target);
        if (!best.equals(eviction.target)) {
            eviction.target = best;
            return Optional.of("the scheduler has not been steered to " + best);
        }
        if (!watch.node(eviction.target)
                .filter(node -> node.open()
                        && pod.rules().untolerated(node.hardTaints()).isEmpty())
                .isPresent()) {
            return Optional.of(eviction.target + " has taken no pods");
        }
        if (open().anyMatch(other ->
                other.evicted() && other.pod != null && other.pod.family().equals(pod.family()))) {
            return Optional.of("another pod of its controller has been moving");
        }
        List<PodFacts> family = cluster.family(pod);
        if (!family.stream().allMatch(PodFacts::ready)) {
            return Optional.of("a pod of its controller has not been Ready");
        }
        return rules.mayGoAlone(pod)
                        || family.stream().anyMatch(other -> !other.uid().equals(pod.uid()))
                ? Optional.empty()
                : Optional.of("it has had no other replica");
    }

    /** Kubernetes evicts a pod even if it has nowhere to go, so this checks for room one last time. */
    private void evict(Eviction eviction, ClusterSnapshot cluster) {
        PodFacts planned = requireNonNull(eviction.pod);
        PodFacts pod = watch.freshPodsOn(eviction.source).stream()
                .filter(each -> each.uid().equals(planned.uid()) && !each.terminating())
                .findFirst()
                .orElse(null);
        Optional<String> objection = pod == null
                ? Optional.of("it has left " + eviction.source)
                : rules.obstacles(pod, cluster, unused -> true).stream()
                        .findFirst()
                        .map(Problem::cause)
                        .or(() -> doubtOfReplacement(pod, cluster));
        if (pod == null || objection.isPresent()) {
            eviction.end(new CommandResult.Refused(objection.orElseThrow(), true));
            return;
        }
        if (eviction.result.isDone()) {
            return;
        }
        try {
            if (!api.evict(pod)) {
                return;
            }
        } catch (ApiServer.EvictionException e) {
            String cause = String.valueOf(e.getMessage());
            if (e.refused) {
                eviction.end(new CommandResult.Refused(cause, true));
                return;
            }
            eviction.markUnanswered(cause);
        }
        eviction.markEvicted(Stream.concat(Stream.of(pod), cluster.family(pod).stream()));
    }

    /** Why no other pod would start in its place. For a controller of another kind, the pod's annotation vouches. */
    private Optional<String> doubtOfReplacement(PodFacts pod, ClusterSnapshot cluster) {
        if (!Controllers.isBuiltIn(pod)) {
            return controllers.doubtOf(pod).map(Problem::cause).or(() -> noRoom(pod, pod.requests(), cluster));
        }
        ApiServer.Controller controller = controllers.ask(pod, cluster).orElse(null);
        if (controller == null) {
            return Optional.of("its controller is gone");
        }
        if (!requireNonNullElse(controller.template().getNodeName(), "").isEmpty()) {
            return Optional.of("its controller's template names the node");
        }
        // A pod that was resized in place comes back with its template's size, and a webhook may add to that.
        Map<String, Double> requests = new HashMap<>(pod.requests());
        Amounts.requestedBy(controller.template()).forEach((name, amount) -> requests.merge(name, amount, Math::max));
        return controllers.doubtOf(pod).map(Problem::cause).or(() -> noRoom(pod, requests, cluster));
    }

    /** Pods that wait for a node, such as the replacements of other moves, take their room first. */
    private Optional<String> noRoom(PodFacts pod, Map<String, Double> requests, ClusterSnapshot cluster) {
        Map<String, String> bars = new NodeFit(cluster).bars(pod);
        Function<WatchedNode, Map<String, Double>> taken = node -> {
            Map<String, Double> sum = cluster.requestedOn(node.name(), unused -> true);
            open().filter(other -> other.evicted()
                            && other.target.equals(node.name())
                            && other.replacement(cluster)
                                    .filter(next -> !next.node().isEmpty())
                                    .isEmpty())
                    .forEach(other -> Amounts.add(sum, requireNonNull(other.pod).requests()));
            return sum;
        };
        return cluster.nodes.values().stream()
                        .anyMatch(node -> node.open()
                                && !bars.containsKey(node.name())
                                && Amounts.lacking(requests, node.allocatable(), taken.apply(node))
                                        .isEmpty())
                ? Optional.empty()
                : Optional.of("no node that is open has room for it now");
    }
}
