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
            server.meter().interrupt();
        }
        if (transition.switched && transition.to == PowerState.ASLEEP) {
            stored.setPowerCycles(stored.getPowerCycles() + 1);
            cluster.activity().recordSleep();
            cluster.totals().countPowerCycle();
            stored.setListingDoubt(null);
            stored.setHostCpuMhz(0);
            stored.setSaturationFactor(0);
            stored.setInDoubt(false);
            server.load().invalidateAll();
            // A server comes back at full speed.
            server.setFrequency(0);
        }
        server.markChanged();
    }

    /** Whether it was told to shut down and has not been seen off. It may then go off at any time, so it gets no work. */
    public boolean shutdownPending() {
        return stored.getShutdownPending() && (is(PowerState.AWAKE) || is(PowerState.FALLING_ASLEEP));
    }

    /** Whether it is taken for off only because it fell silent after a shutdown. If it just reports again, it never was. */
    public boolean offBySilenceOnly() {
        return stored.getShutdownPending() && !shutdownPending();
    }

    /** Whether it was told to shut down, and no BMC has confirmed that it did. */
    public boolean shutdownUnconfirmed() {
        return stored.getShutdownPending() || is(PowerState.FALLING_ASLEEP);
    }

    public void setShutdownPending(boolean pending) {
        stored.setShutdownPending(pending);
        server.markChanged();
    }

    /** Whether it has gone on reporting since its sleep was said to be done. */
    public boolean reportsWhileAsleep() {
        return is(PowerState.ASLEEP)
                && server.reports().heardMs() > switchedMs()
                && server.reports().heardRecently();
    }

    /** How often it has gone to sleep. */
    public int cycles() {
        return stored.getPowerCycles();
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
                && server.spec().switchable()
                && !reportsWhileAsleep()
                && !server.drained()
                && !server.backoff().active()
                && unchangedFor(1000L * cluster.settings().getMinAsleepSeconds());
    }
}
