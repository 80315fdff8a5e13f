package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.Require;
import io.lowtide.model.Units;
import io.lowtide.platform.CommandResult;
import java.time.Duration;
import java.util.Comparator;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One move, from the cordon of its source until a replacement is Ready or has been given up on. The scheduler's thread advances it. */
final class Eviction {
    /** Longer than the scheduler's longest pause between two tries of a pod. */
    private static final long PENDING_MS = Duration.ofSeconds(20).toMillis();

    /** The scheduler hears of a cordon a moment after Lowtide does. */
    private static final long SETTLE_MS = 1000;

    private static final long RETRY_MS = 2000;

    /** How long an eviction waits for its target, a Ready sibling or its budget, while no other eviction makes progress. */
    private static final long PATIENCE_MS = Duration.ofMinutes(2).toMillis();

    final String guestId;
    final String source;
    final CompletableFuture<CommandResult> result = new CompletableFuture<>();

    /** Where the scheduler is steered. It may change until the eviction. */
    volatile String target;

    /** Null if the pod was gone before this agent started, and no other pod reveals its controller. */
    final @Nullable PodFacts pod;

    /** The controller's pods at the time of the eviction, which cannot be the replacement. Null until then. */
    private volatile @Nullable Set<String> earlierUids;

    private volatile @Nullable String replacementUid;
    private volatile long endedMs = Long.MAX_VALUE;
    private final Timing timing;
    private long waitingSinceMs;
    private long notBeforeMs;
    private long strandedSinceMs;

    /** Why it is not known whether the eviction was carried out, or null. */
    private @Nullable String unanswered;

    /** Why the move has failed. It is held here while the replacement gets time to go back to the source. */
    private volatile @Nullable String failure;

    Eviction(String guestId, @Nullable PodFacts pod, String source, String target, Timing timing) {
        this.timing = timing;
        waitingSinceMs = timing.nowMs();
        this.guestId = guestId;
        this.pod = pod;
        this.source = source;
        this.target = target;
    }

    boolean evicted() {
        return earlierUids != null;
    }

    boolean undone() {
        return failure != null;
    }

    boolean endedBefore(long timeMs) {
        return result.isDone() && (endedMs == Long.MAX_VALUE || endedMs < timeMs);
    }

    void markEvicted(Stream<PodFacts> others) {
        earlierUids = others.map(PodFacts::uid).collect(Collectors.toSet());
    }

    /** The pod is then taken to be evicted, until it is seen to stay. */
    void markUnanswered(String cause) {
        unanswered = cause;
        waitingSinceMs = timing.nowMs();
    }

    void end(CommandResult how) {
        endedMs = timing.nowMs();
        result.complete(how);
    }

    /** A StatefulSet's replacement has the old name. For a ReplicaSet, the first new pod is taken as the replacement. */
    Optional<PodFacts> replacement(ClusterSnapshot cluster) {
        Set<String> earlier = earlierUids;
        if (earlier == null || pod == null) {
            return Optional.empty();
        }
        boolean sameName = requireNonNull(pod.owner()).kind().equals("StatefulSet");
        Optional<PodFacts> found = cluster.family(pod).stream()
                .filter(other -> !earlier.contains(other.uid())
                        && (!sameName || other.id().equals(guestId)))
                .min(Comparator.comparing((PodFacts other) -> !other.uid().equals(replacementUid))
                        .thenComparingLong(PodFacts::createdMs)
                        .thenComparing(PodFacts::id));
        found.ifPresent(other -> replacementUid = other.uid());
        return found;
    }

    /** Advances a move whose pod is not evicted yet. {@code awaited} says what it waits for, and is empty if it is ready. */
    void prepare(Optional<String> awaited, boolean othersGetOn, Runnable evict) {
        long nowMs = timing.nowMs();
        waitingSinceMs = othersGetOn ? nowMs : waitingSinceMs;
        if (nowMs - waitingSinceMs > PATIENCE_MS) {
            end(new CommandResult.Refused(
                    awaited.orElse("its disruption budget has allowed no eviction") + " for " + Units.span(PATIENCE_MS),
                    true));
        } else if (awaited.isPresent() || notBeforeMs == 0) {
            notBeforeMs = nowMs + SETTLE_MS;
        } else if (nowMs >= notBeforeMs) {
            notBeforeMs = nowMs + RETRY_MS;
            evict.run();
        }
    }

    /** Advances a move whose pod has been evicted. The predicate says whether its controller has all the pods that it wants. */
    void follow(ClusterSnapshot cluster, Predicate<PodFacts> wantsNoOther) {
        long nowMs = timing.nowMs();
        PodFacts next = replacement(cluster).orElse(null);
        PodFacts old = cluster.pods.get(guestId);
        boolean oldRuns = old != null && !old.uid().equals(replacementUid);
        String cause = failure;
        if (cause != null) {
            if ((next != null && !next.node().isEmpty()) || nowMs - strandedSinceMs > 3 * PENDING_MS) {
                end(new CommandResult.Failed(cause, true));
            }
        } else if (unanswered != null && old != null && oldRuns && !old.terminating()) {
            if (nowMs - waitingSinceMs > 3 * PENDING_MS) {
                end(new CommandResult.Refused(unanswered, true));
            }
        } else if (!oldRuns && (next == null ? pod != null && wantsNoOther.test(pod) : next.ready())) {
            end(CommandResult.success());
        } else if (next == null
                ? oldRuns
                : (next.refusal() == null && next.startFailure() == null)
                        || (oldRuns && next.rules().concernsOtherPods())) {
            // The replacement is on its way. Anti-affinity may hold it back until the old pod has gone.
            strandedSinceMs = 0;
        } else if (strandedSinceMs == 0) {
            strandedSinceMs = nowMs;
        } else if (next == null && nowMs - strandedSinceMs > 3 * PENDING_MS) {
            failure = "its controller has started no other pod";
        } else if (next != null && nowMs - strandedSinceMs > PENDING_MS) {
            failure = Require.oneLine(
                    next.refusal() == null
                            ? "its replacement does not start: " + next.startFailure()
                            : "its replacement stayed Pending, so " + source + " was opened again: " + next.refusal());
        }
    }
}
