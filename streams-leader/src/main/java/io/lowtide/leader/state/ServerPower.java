package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.Defaults;
import io.lowtide.leader.state.server.PowerEvidence;
import io.lowtide.leader.state.server.PowerTable;
import io.lowtide.leader.state.store.Stored;
import java.util.Optional;

/** A server's power state. It changes only by the {@link PowerTable}. */
public final class ServerPower {
    private final Cluster cluster;
    private final Server server;
    private final Stored<ServerState> stored;

    ServerPower(Cluster cluster, Server server, Stored<ServerState> stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
        if (stored.get().getPowerPhase() == null) {
            stored.get()
                    .setPowerPhase(PowerTable.phaseOf(
                            stored.get().getPower(), stored.get().getShutdownPending()));
        }
    }

    public PowerPhase phase() {
        return requireNonNull(stored.get().getPowerPhase());
    }

    public PowerState state() {
        return stored.get().getPower();
    }

    public boolean is(PowerState state) {
        return stored.get().getPower() == state;
    }

    /** Whether it is taken to be running, so that its reports describe the present. */
    public boolean on() {
        return is(PowerState.AWAKE) || is(PowerState.FALLING_ASLEEP);
    }

    /** Whether it was told to shut down before, and has not been seen off. It then gets no work. */
    public boolean mayGoOff() {
        return phase() == PowerPhase.SHUTDOWN_UNCONFIRMED || phase() == PowerPhase.SHUTDOWN_REPEATED;
    }

    /** Whether it has been told to shut down, now or before, and no BMC or executor has seen it off. */
    public boolean awaitsShutdown() {
        return mayGoOff() || presumedOff() || is(PowerState.FALLING_ASLEEP);
    }

    /** Whether it is taken for off only because it fell silent after a shutdown. */
    public boolean presumedOff() {
        return phase() == PowerPhase.PRESUMED_OFF || phase() == PowerPhase.WAKING_PRESUMED_OFF;
    }

    /** Whether it is off in a way that an operator must look into before it is woken. */
    public boolean down() {
        return phase() == PowerPhase.OFF_UNEXPECTEDLY || phase() == PowerPhase.OFF_WITH_GUESTS;
    }

    /** Whether an operator has vouched that it is off, since it went {@link #down}. */
    public boolean confirmedOff() {
        return stored.get().getConfirmedOff();
    }

    public void recordConfirmedOff() {
        stored.edit().setConfirmedOff(true);
    }

    /** Whether its guests have been ordered to restart elsewhere, since it went {@link #down}. */
    public boolean recovered() {
        return stored.get().getRecovered();
    }

    public void recordRecovery() {
        stored.edit().setRecovered(true);
    }

    /** Whether it is taken to draw no more than it does asleep. One that may have been woken is not. */
    public boolean off() {
        return is(PowerState.ASLEEP) && phase() != PowerPhase.WAKE_UNCONFIRMED;
    }

    public void apply(PowerEvidence evidence) {
        PowerPhase from = phase();
        PowerPhase to = PowerTable.next(from, evidence)
                .orElseThrow(() ->
                        new IllegalStateException(evidence + " is not possible while " + server.id() + " is " + from));
        if (to == from) {
            return;
        }
        boolean wasOn = on();
        boolean wasDown = down();
        stored.edit().setPowerPhase(to);
        stored.edit().setPower(PowerTable.summary(to));
        if (on()
                && (from == PowerPhase.ASLEEP || from == PowerPhase.PRESUMED_OFF)
                && !cluster.pause().expectsManualStarts()
                && !cluster.maintenance().hasTurn(server.id())
                && !Boolean.TRUE.equals(server.reportedProfile().getWokenByAgent())) {
            server.hold().beginAfterManualStart();
        }
        if (!down()) {
            stored.edit().setConfirmedOff(false);
            stored.edit().setRecovered(false);
        }
        if (on() != wasOn) {
            stored.edit().setPowerChangedMs(cluster.nowMs());
            server.meter().interrupt();
        }
        if (evidence == PowerEvidence.BMC_ON) {
            // It has power, but nothing says yet that it can take guests.
            server.reports().forgetLastReport();
        }
        if (wasOn && !on()) {
            forgetRunningState();
        }
        if ((wasOn || wasDown) && !on() && !down()) {
            stored.edit().setPowerCycles(stored.get().getPowerCycles() + 1);
            cluster.activity().recordSleep();
            cluster.totals().countPowerCycle();
        }
    }

    private void forgetRunningState() {
        stored.edit().setListingDoubt(null);
        stored.edit().setHostCpuMhz(0);
        stored.edit().setSaturatedSeconds(0);
        // Its caches do not outlive a shutdown.
        server.memory().record(new ServerMemory.OwnUse(stored.get().getBootMemoryMib(), 0));
        stored.edit().setSaturationFactor(0);
        stored.edit().setInDoubt(false);
        if (Boolean.TRUE.equals(stored.get().getProfile().getPoweredOn())) {
            // The BMC said "on" before the shutdown. If that were kept, it would look like a start by hand.
            ServerProfile profile = Defaults.copy(stored.get().getProfile());
            profile.setPoweredOn(null);
            stored.edit().setProfile(profile);
        }

        // A server comes back at full speed.
        server.setFrequency(0);
    }

    /** What its BMC and its silence say now, if anything. The leader judges only here whether silence counts as off. */
    public Optional<PowerEvidence> observed() {
        Boolean poweredOn = stored.get().getProfile().getPoweredOn();
        if (Boolean.TRUE.equals(poweredOn)) {
            return Optional.of(PowerEvidence.BMC_ON);
        }
        if (on() && server.reports().heardRecently()) {
            return Optional.empty();
        }
        if (poweredOn != null) {
            return Optional.of(
                    server.apps.isEmpty() && !server.onInBackup()
                            ? PowerEvidence.BMC_OFF
                            : PowerEvidence.OFF_WITH_GUESTS);
        }
        return on() && server.vacant() && !server.onInBackup() && cluster.anyServerReporting()
                ? Optional.of(PowerEvidence.SILENCE)
                : Optional.empty();
    }

    /** Whether it has gone on reporting since its sleep was said to be done. */
    public boolean reportsWhileAsleep() {
        return is(PowerState.ASLEEP)
                && server.reports().heardMs() > switchedMs()
                && server.reports().heardRecently();
    }

    /** How often it has gone to sleep. */
    public int cycles() {
        return stored.get().getPowerCycles();
    }

    /** When it last woke or fell asleep, or -1 if it has slept for as long as it is known. */
    public long switchedMs() {
        return stored.get().getPowerChangedMs();
    }

    /** Whether it has been awake, or asleep, for this long. */
    public boolean unchangedFor(long durationMs) {
        return switchedMs() < 0 || cluster.nowMs() - switchedMs() >= durationMs;
    }

    /** For a server whose power state was not watched for a while. */
    public void restartTimeInState() {
        stored.edit().setPowerChangedMs(cluster.nowMs());
    }

    /** For how long it has slept without a test of its wake. */
    public long untestedMs() {
        return cluster.nowMs()
                - Math.max(switchedMs(), requireNonNullElse(stored.get().getWakeTestedMs(), 0L));
    }

    /** Nobody knows since when a server that was found asleep has slept, so the time until its wake test starts now. */
    public void scheduleFirstWakeTest() {
        if (switchedMs() < 0 && stored.get().getWakeTestedMs() == null) {
            recordWakeTest();
        }
    }

    public void recordWakeTest() {
        stored.edit().setWakeTestedMs(cluster.nowMs());
    }

    /** Whether it is asleep, and a wake could work. */
    public boolean canWake() {
        return is(PowerState.ASLEEP)
                && !down()
                && server.spec().switchable()
                && !reportsWhileAsleep()
                && server.reportedProfile().getRestartHazard() == null;
    }
}
