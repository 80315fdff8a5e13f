package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.DaemonThreads;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestReview;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Scheduler;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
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

    private static final long LATELY_MS = Duration.ofMinutes(10).toMillis();

    final Evictions evictions;

    private final KubernetesApi api;
    private final ClusterWatch watch;
    private final EvictionRules rules;
    private final PendingPods pending;
    private final Events events;
    private final NodeMarks marks;
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(DaemonThreads::create);
    private final AtomicBoolean started = new AtomicBoolean();

    private volatile @Nullable Set<String> closedByLeader;
    private volatile Set<String> off = Set.of();
    private String loggedProblem = "";

    KubernetesScheduler(KubernetesApi api, ClusterWatch watch, EvictionRules rules, int minWakePriority) {
        this.api = api;
        this.watch = watch;
        this.rules = rules;
        pending = new PendingPods(minWakePriority);
        events = new Events(api);
        marks = new NodeMarks(api, events);
        evictions = new Evictions(api, watch, rules, this::start);
    }

    static Mobility mobility(PodFacts pod, @Nullable Problem immovable, Map<String, String> bars) {
        return new Mobility(
                immovable, bars, new Mobility.Grouping(null, NodeFit.apartGroups(pod)), null, pod.requests());
    }

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the close.
    private void start() {
        if (started.compareAndSet(false, true)) {
            thread.scheduleWithFixedDelay(this::step, 0, STEP_MS, TimeUnit.MILLISECONDS);
        }
    }

    /** A patch fails if its node has changed, so marks are safe on a stale view. An eviction needs a current one. */
    private void step() {
        try {
            if (!evictions.idle()) {
                evictions.advance(watch.current());
            }
            ClusterSnapshot cluster = watch.last();
            Set<String> byLeader = closedByLeader;
            Set<String> closed = new HashSet<>(evictions.sources());
            closed.addAll(requireNonNullElse(byLeader, Set.of()));
            closed.removeAll(evictions.reopened());
            synchronized (marks) {
                marks.reconcile(cluster, new NodeMarks.Wanted(closed, byLeader, off, evictions.avoided(cluster)));
            }
            loggedProblem = "";
        } catch (RuntimeException e) {
            String problem = e instanceof UnreachableException ? String.valueOf(e.getMessage()) : e.toString();
            if (!problem.equals(loggedProblem) && !thread.isShutdown()) {
                LOG.warn("Evictions and cordons wait: {}", problem);
            }
            loggedProblem = problem;
        }
    }

    @Override
    public List<GuestReading> waiting() {
        ClusterSnapshot cluster = watch.last();
        return pending.toWakeFor(cluster, evictions.startingUids(cluster), System.currentTimeMillis(), (pod, cause) -> {
            String text = "No node is woken for " + pod.id() + ": " + cause + ".";
            LOG.info("{}", text);
            refused(pod.id(), text);
        });
    }

    /** Only an agent that acts has the right to post events. */
    @Override
    public void refused(String guestId, String explanation) {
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
        return pod == null
                || (pod.terminating()
                        && pod.owner() != null
                        && !pod.owner().kind().equals("StatefulSet"));
    }

    @Override
    public void keepClosed(Set<String> closed, Set<String> knownOff) {
        closedByLeader = closed;
        off = knownOff;
        start();
    }

    /** For the node and its pods it goes by the API server's own answers, and not by what a watch has shown. */
    @Override
    public Optional<String> closeForShutdown(String serverId) {
        synchronized (marks) {
            try {
                WatchedNode node = api.node(serverId).orElse(null);
                List<PodFacts> pods = watch.freshPodsOn(serverId);
                Optional<String> objection = node == null ? Optional.of("the node is gone") : objection(node, pods);
                if (node == null || objection.isPresent()) {
                    return objection;
                }
                if (!marks.markShutdown(serverId, pods, watch.last().hasDevices(node))) {
                    return Optional.of("it could not be cordoned");
                }
                Thread.sleep(BINDING_MS);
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
                        && System.currentTimeMillis()
                                        - node.shutdown().orElseThrow().timeMs()
                                < LATELY_MS)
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
        thread.shutdownNow();
        events.close();
    }
}
