package io.lowtide.leader.state.server;

import io.lowtide.avro.Trust;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Leaves a server to an operator. While it is held it gets no guests, and is switched neither off nor on. */
public final class Hold {
    private static final long AFTER_MANUAL_START_MS = Duration.ofDays(1).toMillis();

    private final ClusterContext cluster;
    private final Stored<ServerState> stored;

    public Hold(ClusterContext cluster, Stored<ServerState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    public boolean active() {
        if (stored.get().getHoldCause() == null) {
            return false;
        }
        Long untilMs = stored.get().getHeldUntilMs();
        return untilMs == null || cluster.nowMs() < untilMs;
    }

    /** Why it is held, as a clause, if it is. */
    public Optional<String> cause() {
        return active() ? Optional.ofNullable(stored.get().getHoldCause()) : Optional.empty();
    }

    /** Why it is held, if only an operator can end that. */
    public Optional<String> causeUntilCleared() {
        return cause().filter(unused -> stored.get().getHeldUntilMs() == null);
    }

    public String describeEnd() {
        Long untilMs = stored.get().getHeldUntilMs();
        return (untilMs == null ? "" : "until " + Instant.ofEpochSecond(untilMs / 1000) + ", or ")
                + "until 'lowtide clear " + stored.get().getProfile().getServerId() + "' hands it back";
    }

    /** A clause with the cause and the ways in which it ends, if it is held. */
    public Optional<String> describe() {
        return cause().map(cause -> cause + ". It is left alone " + describeEnd());
    }

    /** Whoever switches a sleeping server on is about to work on it. To be called before its start is recorded. */
    public void beginAfterManualStart() {
        Trust trust = stored.get().getProfile().getTrust();
        // A start by hand is normal where Lowtide may not switch power, or has never switched this server.
        boolean switchedByLowtide =
                trust == Trust.POWER || (trust == null && stored.get().getPowerChangedMs() >= 0);
        if (switchedByLowtide && causeUntilCleared().isEmpty()) {
            set("it was switched on, and not by Lowtide", cluster.nowMs() + AFTER_MANUAL_START_MS);
        }
    }

    public void beginUntilCleared(String cause) {
        set(cause, null);
    }

    public void end() {
        set(null, null);
    }

    private void set(@Nullable String cause, @Nullable Long untilMs) {
        stored.edit().setHoldCause(cause);
        stored.edit().setHeldUntilMs(untilMs);
    }

    /** For when the cluster's clock has jumped, so that the hold keeps its length. */
    public void shift(long byMs) {
        Long untilMs = stored.get().getHeldUntilMs();
        if (untilMs != null) {
            stored.edit().setHeldUntilMs(untilMs + byMs);
        }
    }
}
