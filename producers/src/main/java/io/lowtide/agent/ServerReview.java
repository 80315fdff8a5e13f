package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.gate.ShutdownGate;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.Trust;
import io.lowtide.event.Require;
import io.lowtide.model.Units;
import io.lowtide.platform.Duty;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Works out for each server what the leader and the operator must know before anything is planned. */
final class ServerReview {
    static final String NOT_LOOKED_AT = "its agent has yet to take a last look at it";

    private final AgentContext context;
    private final ServerNotes notes;
    private final BiFunction<ManagedServer, HostReading, ShutdownGate> gate;
    private @Nullable String serverInTurn;

    ServerReview(AgentContext context, ServerNotes notes, BiFunction<ManagedServer, HostReading, ShutdownGate> gate) {
        this.context = context;
        this.notes = notes;
        this.gate = gate;
    }

    void follow(ClusterStatus status) {
        MaintenanceStatus maintenance = status.getMaintenance();
        serverInTurn = maintenance != null
                        && (maintenance.getPhase() == MaintenancePhase.DRAINING
                                || maintenance.getPhase() == MaintenancePhase.READY)
                ? maintenance.getServerId()
                : null;
    }

    void judge(Collection<ManagedServer> servers, Map<String, List<String>> duplicateGuests) {
        boolean anySwitchable = servers.stream().anyMatch(server -> server.switchable);
        SecondCopies copies = new SecondCopies(servers);
        Map<String, String> duplicatesByServer = new HashMap<>();
        duplicateGuests.forEach((guestId, serverIds) -> serverIds.forEach(serverId -> duplicatesByServer.putIfAbsent(
                serverId, DuplicateGuests.problem(guestId, serverIds).text())));
        for (ManagedServer server : servers) {
            server.setTrouble("duplicate", Optional.ofNullable(duplicatesByServer.get(server.id)));
            server.setTrouble("stranded", stranded(server).map(Problem::text));
            Optional<ShutdownGate> known =
                    server.answering ? Optional.of(gate.apply(server, requireNonNull(server.host))) : Optional.empty();
            String reason = inWords(known.flatMap(facts -> lastingObjection(server, facts, anySwitchable)));
            String hazard = inWords(
                    known.map(ShutdownGate::startHazard).orElseGet(() -> secondCopies(copies.atStartOf(server))));
            String delay = restartDelay(server);
            server.profileStale |= !Objects.equals(reason, server.stayOnReason)
                    || !Objects.equals(hazard, server.restartHazard)
                    || !Objects.equals(delay, server.restartDelay);
            server.stayOnReason = reason;
            server.restartHazard = hazard;
            server.restartDelay = delay;
        }
    }

    /** For a server that does not answer, by the last look at it. */
    private static Optional<Problem> secondCopies(List<String> guests) {
        return guests.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        new Problem(
                                "autostart would start a second copy of " + Units.names(guests) + " on it",
                                "Shut the running copy down first, or boot it without libvirtd and remove the link in /etc/libvirt/qemu/autostart"));
    }

    /** A sleeper whose way to wake was taken out of the configuration. */
    private Optional<Problem> stranded(ManagedServer server) {
        return context.options().trust() == Trust.POWER && !server.switchable && notes.putToSleep(server.id)
                ? Optional.of(new Problem(
                        "it is asleep, and the agent no longer has a way to wake it",
                        "Put that back in lowtide.yaml, or switch it on by hand. If it is gone for good, take it out of"
                                + " lowtide.yaml and monitoring, and run 'lowtide forget " + server.id + "'"))
                : Optional.empty();
    }

    /**
     * Checks a server before an operator's hook restarts it in a maintenance, since that restart does not pass the
     * shutdown gate. The check is costly, so it is made only for the server whose turn it is.
     */
    private @Nullable String restartDelay(ManagedServer server) {
        return server.id.equals(serverInTurn) && server.answering
                ? server.rules
                        .cause(term -> term == Duty.Term.UNTIL_JOB_ENDS)
                        .or(() -> context.platform()
                                .observer()
                                .unlistedGuest(server.id)
                                .map(Require::oneLine))
                        .orElse(null)
                : NOT_LOOKED_AT;
    }

    private static @Nullable String inWords(Optional<Problem> problem) {
        return problem.map(found -> Require.oneLine(found.text())).orElse(null);
    }

    private Optional<Problem> lastingObjection(ManagedServer server, ShutdownGate known, boolean anySwitchable) {
        boolean passingFailure =
                server.bmc.reading().state() == PowerReading.State.FAILED && !server.bmc.keepsFailing();
        // Among switchable servers, one that cannot be switched needs a reason to stay on, or the leader would empty it
        // in vain.
        boolean switches =
                server.switchable ? context.options().trust() == Trust.POWER && !passingFailure : anySwitchable;
        return known.duty().or(() -> switches ? known.powerProblem() : Optional.empty());
    }
}
