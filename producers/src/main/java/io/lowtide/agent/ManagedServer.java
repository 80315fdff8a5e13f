package io.lowtide.agent;

import io.lowtide.agent.gate.Pairing;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.ServerSize;
import io.lowtide.event.Require;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.sam.ServerManager;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One server as its agent knows it: its manager, its last sizes and power state, and what the leader has been told. */
final class ManagedServer {
    /** How long a server that still answers after a shutdown command is expected to go off, and so is not counted on. */
    static final long SHUTDOWN_PENDING_MS = Duration.ofHours(1).toMillis();

    final String id;

    /** Null until its capacity is known. */
    @Nullable
    ServerManager manager;

    /** As telemetry last gave it. A gap in telemetry leaves it as it is. */
    ServerSize size = ServerSize.UNKNOWN;

    boolean answering;

    /** Neither its platform nor the configuration lists it, and it does not answer. */
    boolean unlisted;

    /** It is unlisted and known to have left, so its power is neither read nor switched. */
    boolean gone;

    /** The last look at it, or null if it has never answered. */
    @Nullable
    HostReading host;

    /** The guests that start when the server does, as of the last look. */
    Set<String> autostartGuests = Set.of();

    HostRules rules = HostRules.NONE;

    /** Why the gate would refuse to shut it down even if it were empty. */
    @Nullable
    String stayOnReason;

    /** Why not even a restart is safe. */
    @Nullable
    String restartHazard;

    /** Why a restart must wait. */
    @Nullable
    String restartDelay;

    /** Whether there is a way to wake it and to shut it down. */
    boolean switchable;

    /** Whether the agent has switched it on by itself, and has not shut it down since. */
    boolean wokenForQuorum;

    final BmcEvidence bmc = new BmcEvidence();

    /** Its BMC's last reading, as far as that is believed. */
    PowerReading power = PowerReading.UNSUPPORTED;

    @Nullable
    PowerInspection inspection;

    Pairing pairing = Pairing.UNPROVEN;
    long nextReadingMs = Long.MIN_VALUE;
    long nextInspectionMs = Long.MIN_VALUE;

    /** When it was told to shut down, if it has answered ever since. */
    @Nullable
    Long toldToShutDownMs;

    /** When it was last told to switch on, if it has not answered since. */
    @Nullable
    Long toldToWakeMs;

    /** The guests whose start on it is under way. */
    final Set<String> startingGuests = new HashSet<>();

    /** By subject. */
    final Map<String, String> troubles = new TreeMap<>();

    @Nullable
    ServerProfile sentProfile;

    long sentProfileMs;

    /** Whether something that its profile is built from has changed since that was last sent. */
    boolean profileStale = true;

    ManagedServer(String id) {
        this.id = id;
    }

    boolean shuttingDown(long nowMs) {
        return toldToShutDownMs != null && nowMs - toldToShutDownMs <= SHUTDOWN_PENDING_MS;
    }

    boolean seenOff() {
        return power.state() == PowerReading.State.OFF;
    }

    /** Null if its power state is not known. */
    @Nullable
    Boolean poweredOn() {
        return switch (power.state()) {
            case ON -> Boolean.TRUE;
            case OFF -> Boolean.FALSE;
            case FAILED, UNSUPPORTED -> null;
        };
    }

    /** Whether it answers, and the guest is on it and not in transit. */
    boolean runs(String guestId) {
        return answering && host != null && host.runs(guestId);
    }

    /** Whether it held the guest at the last look, however long ago, and is not known to be off. */
    boolean mayHold(String guestId) {
        return host != null && host.holds(guestId) && !seenOff();
    }

    void setTrouble(String subject, Optional<String> cause) {
        String text = cause.map(Require::oneLine).orElse(null);
        profileStale |= !Objects.equals(text == null ? troubles.remove(subject) : troubles.put(subject, text), text);
    }
}
