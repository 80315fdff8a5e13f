package io.lowtide.leader.state.server;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.ServerPower;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The one table from a server's power state and a piece of evidence to its next state. {@link ServerPower} applies it. */
public final class PowerTable {
    /** Evidence that can come in any phase, unlike the outcome of an action. Where a row does not list it, the phase stays. */
    private static final Set<PowerEvidence> OBSERVATIONS = EnumSet.of(
            PowerEvidence.BMC_ON,
            PowerEvidence.BMC_OFF,
            PowerEvidence.OFF_WITH_GUESTS,
            PowerEvidence.SILENCE,
            PowerEvidence.REPORT,
            PowerEvidence.NEVER_SEEN_OFF,
            PowerEvidence.CLEARED);

    private static final Map<PowerPhase, Map<PowerEvidence, PowerPhase>> ROWS = new EnumMap<>(PowerPhase.class);

    static {
        row(PowerPhase.AWAKE)
                .on(PowerEvidence.SLEEP_ISSUED, PowerPhase.FALLING_ASLEEP)
                .on(PowerEvidence.BMC_OFF, PowerPhase.OFF_UNEXPECTEDLY)
                .on(PowerEvidence.OFF_WITH_GUESTS, PowerPhase.OFF_UNEXPECTEDLY);
        row(PowerPhase.FALLING_ASLEEP)
                .on(PowerEvidence.SLEEP_DONE, PowerPhase.ASLEEP)
                .on(PowerEvidence.SLEEP_REFUSED, PowerPhase.AWAKE)
                .on(PowerEvidence.SLEEP_FAILED, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.BMC_OFF, PowerPhase.ASLEEP)
                .on(PowerEvidence.OFF_WITH_GUESTS, PowerPhase.OFF_WITH_GUESTS)
                .on(PowerEvidence.SILENCE, PowerPhase.PRESUMED_OFF);
        row(PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.SLEEP_ISSUED, PowerPhase.SHUTDOWN_REPEATED)
                .on(PowerEvidence.BMC_OFF, PowerPhase.ASLEEP)
                .on(PowerEvidence.OFF_WITH_GUESTS, PowerPhase.OFF_WITH_GUESTS)
                .on(PowerEvidence.SILENCE, PowerPhase.PRESUMED_OFF)
                .on(PowerEvidence.CLEARED, PowerPhase.AWAKE);
        row(PowerPhase.SHUTDOWN_REPEATED)
                .on(PowerEvidence.SLEEP_DONE, PowerPhase.ASLEEP)
                .on(PowerEvidence.SLEEP_REFUSED, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.SLEEP_FAILED, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.BMC_OFF, PowerPhase.ASLEEP)
                .on(PowerEvidence.OFF_WITH_GUESTS, PowerPhase.OFF_WITH_GUESTS)
                .on(PowerEvidence.SILENCE, PowerPhase.PRESUMED_OFF)
                .on(PowerEvidence.CLEARED, PowerPhase.FALLING_ASLEEP);
        row(PowerPhase.PRESUMED_OFF)
                .on(PowerEvidence.WAKE_ISSUED, PowerPhase.WAKING_PRESUMED_OFF)
                .on(PowerEvidence.BMC_ON, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.BMC_OFF, PowerPhase.ASLEEP)
                .on(PowerEvidence.REPORT, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.NEVER_SEEN_OFF, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.CLEARED, PowerPhase.ASLEEP);
        row(PowerPhase.ASLEEP)
                .on(PowerEvidence.WAKE_ISSUED, PowerPhase.WAKING)
                .on(PowerEvidence.BMC_ON, PowerPhase.AWAKE)
                .on(PowerEvidence.REPORT, PowerPhase.AWAKE)
                .on(PowerEvidence.NEVER_SEEN_OFF, PowerPhase.SHUTDOWN_UNCONFIRMED);
        row(PowerPhase.WAKING)
                .on(PowerEvidence.WAKE_DONE, PowerPhase.AWAKE)
                .on(PowerEvidence.WAKE_REFUSED, PowerPhase.ASLEEP)
                .on(PowerEvidence.WAKE_FAILED, PowerPhase.WAKE_UNCONFIRMED);
        row(PowerPhase.WAKING_PRESUMED_OFF)
                .on(PowerEvidence.WAKE_DONE, PowerPhase.AWAKE)
                .on(PowerEvidence.WAKE_REFUSED, PowerPhase.PRESUMED_OFF)
                .on(PowerEvidence.WAKE_FAILED, PowerPhase.PRESUMED_OFF)
                .on(PowerEvidence.BMC_OFF, PowerPhase.WAKING)
                .on(PowerEvidence.NEVER_SEEN_OFF, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.CLEARED, PowerPhase.WAKING);
        row(PowerPhase.WAKE_UNCONFIRMED)
                .on(PowerEvidence.WAKE_ISSUED, PowerPhase.WAKE_REPEATED)
                .on(PowerEvidence.BMC_ON, PowerPhase.AWAKE)
                .on(PowerEvidence.BMC_OFF, PowerPhase.ASLEEP)
                .on(PowerEvidence.REPORT, PowerPhase.AWAKE)
                .on(PowerEvidence.NEVER_SEEN_OFF, PowerPhase.AWAKE)
                .on(PowerEvidence.CLEARED, PowerPhase.ASLEEP);
        row(PowerPhase.WAKE_REPEATED)
                .on(PowerEvidence.WAKE_DONE, PowerPhase.AWAKE)
                .on(PowerEvidence.WAKE_REFUSED, PowerPhase.WAKE_UNCONFIRMED)
                .on(PowerEvidence.WAKE_FAILED, PowerPhase.WAKE_UNCONFIRMED)
                .on(PowerEvidence.CLEARED, PowerPhase.WAKING);
        row(PowerPhase.OFF_UNEXPECTEDLY)
                .on(PowerEvidence.BMC_ON, PowerPhase.AWAKE)
                .on(PowerEvidence.REPORT, PowerPhase.AWAKE)
                .on(PowerEvidence.NEVER_SEEN_OFF, PowerPhase.AWAKE)
                .on(PowerEvidence.CLEARED, PowerPhase.ASLEEP);
        row(PowerPhase.OFF_WITH_GUESTS)
                .on(PowerEvidence.BMC_ON, PowerPhase.AWAKE)
                .on(PowerEvidence.REPORT, PowerPhase.AWAKE)
                .on(PowerEvidence.NEVER_SEEN_OFF, PowerPhase.SHUTDOWN_UNCONFIRMED)
                .on(PowerEvidence.CLEARED, PowerPhase.ASLEEP);
    }

    private record Row(Map<PowerEvidence, PowerPhase> cells) {
        Row on(PowerEvidence evidence, PowerPhase next) {
            cells.put(evidence, next);
            return this;
        }
    }

    private PowerTable() {}

    private static Row row(PowerPhase phase) {
        return new Row(ROWS.computeIfAbsent(phase, unused -> new EnumMap<>(PowerEvidence.class)));
    }

    /** Empty for a step of an action that cannot come in this state. */
    public static Optional<PowerPhase> next(PowerPhase phase, PowerEvidence evidence) {
        return Optional.ofNullable(requireNonNull(ROWS.get(phase)).get(evidence))
                .or(() -> OBSERVATIONS.contains(evidence) ? Optional.of(phase) : Optional.empty());
    }

    /** The four states that plans and earlier releases go by. */
    public static PowerState summary(PowerPhase phase) {
        return switch (phase) {
            case AWAKE, SHUTDOWN_UNCONFIRMED -> PowerState.AWAKE;
            case FALLING_ASLEEP, SHUTDOWN_REPEATED -> PowerState.FALLING_ASLEEP;
            case PRESUMED_OFF, ASLEEP, WAKE_UNCONFIRMED, OFF_UNEXPECTEDLY, OFF_WITH_GUESTS -> PowerState.ASLEEP;
            case WAKING, WAKING_PRESUMED_OFF, WAKE_REPEATED -> PowerState.WAKING;
            case UNKNOWN -> PowerState.UNKNOWN;
        };
    }

    /** The state of a server that has only its summary: a new one, or one that an earlier release stored. */
    public static PowerPhase phaseOf(PowerState summary, boolean shutdownUnconfirmed) {
        return switch (summary) {
            case AWAKE, UNKNOWN -> shutdownUnconfirmed ? PowerPhase.SHUTDOWN_UNCONFIRMED : PowerPhase.AWAKE;
            case FALLING_ASLEEP -> shutdownUnconfirmed ? PowerPhase.SHUTDOWN_REPEATED : PowerPhase.FALLING_ASLEEP;
            case ASLEEP -> shutdownUnconfirmed ? PowerPhase.PRESUMED_OFF : PowerPhase.ASLEEP;
            case WAKING -> shutdownUnconfirmed ? PowerPhase.WAKING_PRESUMED_OFF : PowerPhase.WAKING;
        };
    }
}
