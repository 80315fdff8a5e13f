package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.MoveFailureState;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** An application's moves that did not succeed. After a few it is stuck: left where it is until something changes. */
public final class MoveFailures {
    /** Failures in a row after which an application or a server is escalated. */
    static final int MOST = 3;

    private final Cluster cluster;
    private final App app;
    private final AppState stored;

    MoveFailures(Cluster cluster, App app, AppState stored) {
        this.cluster = cluster;
        this.app = app;
        this.stored = stored;
    }

    /** A conclusive failure is one that would only repeat, so the application is stuck at once. */
    public void record(Server target, String detail, boolean conclusive) {
        MoveFailureState before = stored.getMoveFailures();
        int count = conclusive ? MOST : before == null ? 1 : before.getCount() + 1;
        List<String> targets = Stream.concat(targets().stream(), Stream.of(target.id()))
                .distinct()
                .toList();
        stored.setMoveFailures(
                new MoveFailureState(count, cluster.nowMs() + count * cluster.silenceMs(), targets, detail));
        app.markChanged();
    }

    /** Holds the application back until then, without counting a failure against it. */
    public void delayRetry(long untilMs) {
        MoveFailureState failures =
                requireNonNullElse(stored.getMoveFailures(), new MoveFailureState(0, 0L, List.of(), ""));
        failures.setRetryAtMs(Math.max(failures.getRetryAtMs(), untilMs));
        stored.setMoveFailures(failures);
        app.markChanged();
    }

    public void clear() {
        stored.setMoveFailures(null);
        app.markChanged();
    }

    /** The servers to which its moves failed. */
    public List<String> targets() {
        MoveFailureState failures = stored.getMoveFailures();
        return failures == null ? List.of() : failures.getTargets();
    }

    public boolean stuck() {
        return reasonStuck().isPresent();
    }

    public Optional<String> reasonStuck() {
        MoveFailureState failures = stored.getMoveFailures();
        return failures == null || failures.getCount() < MOST
                ? Optional.empty()
                : Optional.of("its last move " + failures.getDetail());
    }

    public boolean awaitsRetry() {
        MoveFailureState failures = stored.getMoveFailures();
        return failures != null && cluster.nowMs() < failures.getRetryAtMs();
    }

    /** Other targets get the first chance at a retry, since the fault may have been this one's. */
    public boolean avoids(Server target) {
        MoveFailureState failures = stored.getMoveFailures();
        return failures != null
                && failures.getTargets().contains(target.id())
                && cluster.nowMs() < failures.getRetryAtMs() + cluster.silenceMs();
    }
}
