package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.state.ActionState;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.ReferralState;
import io.lowtide.avro.state.SampleState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.server.PowerTable;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Turns the entries of a backup into those that a leader may go on from: what was learned stays, and what was under way goes. */
public final class RestoredState {
    /** More than any cluster makes, so that no id which was used since the backup comes again. */
    private static final long IDS_PER_MINUTE = 1000;

    private RestoredState() {}

    /** Changes the entry, or returns null for one that is left out. */
    public static @Nullable SpecificRecord of(SpecificRecord entry, long ageMs) {
        if (entry instanceof ClusterState state) {
            long skipped = IDS_PER_MINUTE * (1 + Math.max(0, ageMs) / 60_000);
            state.setSequence(state.getSequence() + skipped);
            state.setProposals(state.getProposals() + skipped);
            state.setFederationEvents(state.getFederationEvents() + skipped);
            state.setSettingsNotedMs(null);
            Optional.ofNullable(state.getLease()).ifPresent(lease -> lease.setRenewedMs(0));
        } else if (entry instanceof ServerState server) {
            forgetPresent(server);
        }
        return entry instanceof ActionState
                        || entry instanceof SampleState
                        || entry instanceof ReferralState
                        || entry instanceof ProposalState
                        || entry instanceof MaintenanceState
                        || entry instanceof ConditionState
                ? null
                : entry;
    }

    private static void forgetPresent(ServerState server) {
        PowerPhase last = requireNonNullElse(
                server.getPowerPhase(), PowerTable.phaseOf(server.getPower(), server.getShutdownPending()));
        PowerPhase phase = switch (last) {
            case OFF_UNEXPECTEDLY, OFF_WITH_GUESTS -> last;
            case FALLING_ASLEEP, SHUTDOWN_UNCONFIRMED, SHUTDOWN_REPEATED -> PowerPhase.SHUTDOWN_UNCONFIRMED;
            default -> PowerPhase.AWAKE;
        };
        boolean sleptEmpty =
                server.getApps().isEmpty() && (last == PowerPhase.ASLEEP || last == PowerPhase.PRESUMED_OFF);
        server.setOnInBackup(server.getOnInBackup() || !sleptEmpty);
        server.setPowerPhase(phase);
        server.setPower(PowerTable.summary(phase));
        server.setRestored(server.getPower() == PowerState.AWAKE);
        server.setConfirmedOff(false);
        if (server.getRestored()) {
            server.setPowerChangedMs(-1);
        }
        server.setHeardMs(-1);
        server.setReportClockMs(-1);
        server.setReportedEmpty(false);
        server.setEvacuating(false);
        server.setProposalId(null);

        server.getProfile().setAsleep(false);
        server.getProfile().setPoweredOn(null);
        server.getProfile().setTroubles(null);
    }
}
