package io.lowtide.leader.state;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.state.ServerState;

/** A server's power state. It changes only by a {@link PowerTransition}. */
public final class ServerPower {
    private final Cluster cluster;
    private final Server server;
    private final ServerState stored;

    ServerPower(Cluster cluster, Server server, ServerState stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
    }

    public PowerState state() {
        return stored.getPower();
    }

    public boolean is(PowerState state) {
        return stored.getPower() == state;
    }

    public void apply(PowerTransition transition) {
        if (!is(transition.from)) {
            throw new IllegalStateException(transition + " is not possible while " + server.id() + " is " + state());
        }
        stored.setPower(transition.to);
        if (transition.switched) {
            stored.setPowerChangedMs(cluster.nowMs());
        }
        server.markChanged();
    }

    /** When it last woke or fell asleep, or -1 if it has slept for as long as it is known. */
    public long switchedMs() {
        return stored.getPowerChangedMs();
    }

    /** Whether it has been awake, or asleep, for this long. */
    public boolean unchangedFor(long durationMs) {
        return switchedMs() < 0 || cluster.nowMs() - switchedMs() >= durationMs;
    }

    /** Whether it is asleep, and nothing forbids a wake now. */
    public boolean mayWake() {
        return is(PowerState.ASLEEP)
                && !server.drained()
                && !server.backoff().active()
                && unchangedFor(1000L * cluster.settings().getMinAsleepSeconds());
    }
}
