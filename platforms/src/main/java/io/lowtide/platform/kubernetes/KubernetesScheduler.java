package io.lowtide.platform.kubernetes;

import io.lowtide.client.UnreachableException;
import io.lowtide.event.Limits;
import io.lowtide.platform.GuestReview;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Scheduler;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Works beside Kubernetes' scheduler. A thread of its own, which starts with the first command, advances evictions and marks nodes. */
final class KubernetesScheduler implements Scheduler, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(KubernetesScheduler.class);
    private static final long STEP_MS = 300;

    /** A pod that the scheduler chose a node for just before its cordon is bound within this time. */
    private static final long BINDING_MS = 2000;

    /** Half of a lease. Another agent may act after that, and this one would undo its marks. */
    private static final long ORDERS_HOLD_MS = Limits.LEASE_MS / 2;

    private static final long LATELY_MS = Duration.ofMinutes(10).toMillis();

    final Evictions evictions;

    private final ApiServer api;
    private final Timing timing;
    private final ClusterWatch watch;
    private final EvictionRules rules;
    private final PendingPods pending;
    private final Events events;
    private final NodeMarks marks;

    private final AtomicBoolean started = new AtomicBoolean();

    private volatile @Nullable Orders orders;

    private record Orders(Set<String> closed, Set<String> off, long timeMs) {}

    KubernetesScheduler(ApiServer api, ClusterWatch watch, KubernetesOptions options, Timing timing) {
        this.timing = timing;
        this.api = api;
        this.watch = watch;
        rules = options.rules();
        pending = new PendingPods(options.minWakePriority());
        events = new Events(api, timing);
        marks = new NodeMarks(api, events, timing);
        evictions = new Evictions(api, watch, options, timing, this::start);
    }

    static Mobility mobility(
            PodFacts pod,
            Map<String, Boolean> preferences,
            @Nullable Problem immovable,
            Map<String, String> bars,
            boolean endsSoon) {
        Mobility.Grouping grouping = new Mobility.Grouping(null, NodeFit.apartGroups(pod), preferences);
        return new Mobility(immovable, bars, grouping, null, pod.requests(), endsSoon);
    }

    private void start() {
        if (started.compareAndSet(false, true)) {
            timing.repeat(this::step, STEP_MS);
        }
    }

    /** A patch fails if its node has changed, so marks are safe on a stale view. An eviction needs a current one. */
    private void step() {
        Optional<Orders> fresh =
                Optional.ofNullable(orders).filter(last -> timing.nowMs() - last.timeMs() <= ORDERS_HOLD_MS);
        if (!evictions.idle()) {
            evictions.advance(watch.current(), fresh.isPresent());
        }
        ClusterSnapshot cluster = watch.last();
        NodeMarks.Wanted wanted = new NodeMarks.Wanted(
                fresh.map(Orders::closed).orElse(null),
                fresh.map(Orders::off).orElse(Set.of()),
                evictions.sources(),
                evictions.reopened(),
                fresh.isEmpty() && evictions.idle() ? null : evictions.avoided(cluster));
        synchronized (marks) {
            marks.reconcile(cluster, wanted);
        }
    }

    @Override
    public List<Waiting> waiting() {
        ClusterSnapshot cluster = watch.last();
        return pending.waiting(cluster, evictions.startingUids(cluster), timing.nowMs());
    }

    /** Only an agent that acts has the right to post events. */
    @Override
    public void refused(String guestId, String explanation) {
        LOG.info("{}", explanation);
        PodFacts pod = watch.last().pods.get(guestId);
        if (pod != null && pod.node().isEmpty() && started.get()) {
            events.onPod(pod, "NoWake", explanation);
        }
    }

    @Override
    public GuestReview review() {
        return new WorkloadReview(watch.last(), watch.choices, rules, pending).run();
    }

    @Override
    public Optional<Place> locate(String guestId) {
        ClusterSnapshot cluster = watch.last();
        Optional<Eviction> eviction = evictions.of(guestId).filter(Eviction::evicted);
        return (eviction.isPresent()
                        ? eviction.get().replacement(cluster)
                        : Optional.ofNullable(cluster.pods.get(guestId)))
                .map(pod -> new Place(pod.id(), pod.node().isEmpty() ? null : pod.node()));
    }

    /** A pod on a lost node never finishes terminating. Only a StatefulSet waits for that before it makes another. */
    @Override
    public boolean superseded(String guestId) {
        PodFacts pod = watch.last().pods.get(guestId);
        return evictions
                        .of(guestId)
                        .filter(eviction -> !eviction.result.isDone() || eviction.evicted())
                        .isEmpty()
                && (pod == null
                        || (pod.terminating()
                                && pod.owner() != null
                                && !pod.owner().kind().equals("StatefulSet")));
    }

    @Override
    public boolean workloadIsWhole(String guestId) {
        ClusterSnapshot cluster = watch.last();
        try {
            return cluster.like(guestId)
                    .filter(pod -> evictions.controllers.hasAllPodsReady(pod, cluster))
                    .isPresent();
        } catch (UnreachableException e) {
            return false;
        }
    }

    @Override
    public void keepClosed(Set<String> closed, Set<String> knownOff) {
        orders = new Orders(closed, knownOff, timing.nowMs());
        start();
    }

    /** For the node and its pods it goes by the API server's own answers, and not by what a watch has shown. */
    @Override
    public Optional<String> closeForShutdown(String serverId) {
        synchronized (marks) {
            try {
                WatchedNode node = api.node(serverId).map(WatchedNode::of).orElse(null);
                List<PodFacts> pods = watch.freshPodsOn(serverId);
                Optional<String> objection = node == null ? Optional.of("the node is gone") : objection(node, pods);
                if (node == null || objection.isPresent()) {
                    return objection;
                }
                if (!marks.markShutdown(serverId, pods, watch.last().hasDevices(node))) {
                    return Optional.of("it could not be cordoned");
                }
                timing.sleep(BINDING_MS);
                objection = objection(node, watch.freshPodsOn(serverId));
                objection.ifPresent(unused -> marks.restoreNote(node));
                return objection;
            } catch (UnreachableException e) {
                return Optional.of(String.valueOf(e.getMessage()));
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                return Optional.of("the agent is stopping");
            }
        }
    }

    private Optional<String> objection(WatchedNode node, List<PodFacts> pods) {
        return pods.stream()
                .filter(pod -> !pod.ownLoad())
                .findFirst()
                .map(pod -> "the pod " + pod.id() + " is on it")
                .or(() -> KubernetesHostRules.of(node, watch.last().with(List.of(node), pods), rules.ownPod(), Set.of())
                        .firstDuty()
                        .map(Problem::cause));
    }

    @Override
    public Set<String> shuttingDown() {
        return watch.last().nodes.values().stream()
                .filter(node -> node.ready()
                        && node.shutDown()
                        && timing.nowMs() - node.shutdown().orElseThrow().timeMs() < LATELY_MS)
                .map(WatchedNode::name)
                .collect(Collectors.toSet());
    }

    @Override
    public List<String> openAll() {
        synchronized (marks) {
            return marks.removeAll(watch.current());
        }
    }

    @Override
    public void announce(String serverId, String kind, String text, boolean failed) {
        String reason = kind.charAt(0) + kind.substring(1).toLowerCase(Locale.ROOT) + (failed ? "Failed" : "Done");
        events.onNode(serverId, reason, text, failed);
    }

    @Override
    public void close() {

        timing.close();
    }
}
