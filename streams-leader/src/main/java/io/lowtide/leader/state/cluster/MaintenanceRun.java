package io.lowtide.leader.state.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.leader.state.store.Entries;
import io.lowtide.leader.state.store.Keys;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A cluster's latest rolling maintenance, as it is stored and as other concerns must know it. */
public final class MaintenanceRun {
    private static final long USUAL_TIMEOUT_MS = Duration.ofHours(1).toMillis();

    private final Entries changes;
    private @Nullable MaintenanceState state;

    public MaintenanceRun(Entries changes) {
        this.changes = changes;
    }

    /** A change to it must be followed by {@link #put}. */
    public @Nullable MaintenanceState state() {
        return state;
    }

    /** Null forgets it. */
    public void put(@Nullable MaintenanceState next) {
        state = next;
        changes.put(Keys.MAINTENANCE, next);
    }

    /** Whether some server has its turn. */
    public boolean running() {
        return state != null
                && switch (state.getStatus().getPhase()) {
                    case DRAINING, READY, WORKING, RETURNING -> true;
                    case DONE, FAILED, CANCELLED, UNKNOWN -> false;
                };
    }

    public boolean hasTurn(String serverId) {
        return running() && requireNonNull(state).getStatus().getServerId().equals(serverId);
    }

    /** Whether a server's turn is the present, the next or the previous one. If it slept, it would at once be woken for its turn or to take guests. */
    public boolean isNeededSoon(String serverId) {
        if (!running()) {
            return false;
        }
        List<String> servers = requireNonNull(state).getServers();
        int turn = state.getStatus().getDone();
        return servers.subList(Math.max(0, turn - 1), Math.min(servers.size(), turn + 2))
                .contains(serverId);
    }

    /** How long the work on a server may take, and how long the server may then be away. */
    public long timeoutMs() {
        return requireNonNullElse(requireNonNull(state).getRequest().getTimeoutMs(), USUAL_TIMEOUT_MS);
    }

    /** Whether the present phase has by this time made no progress for longer than that. */
    public boolean overdue(long timeMs) {
        return timeMs - requireNonNull(state).getWaitingSinceMs() > timeoutMs();
    }

    /** For when the cluster's clock has jumped. A server's health was not watched meanwhile, so that begins anew. */
    public void shift(long byMs) {
        if (running()) {
            requireNonNull(state).setWaitingSinceMs(state.getWaitingSinceMs() + byMs);
            state.setHealthySinceMs(null);
            put(state);
        }
    }
}
