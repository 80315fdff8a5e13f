package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.gate.ShutdownGate;
import io.lowtide.avro.Trust;
import io.lowtide.event.Require;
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
record ServerReview(Trust trust, RestartCheck restarts, BiFunction<ManagedServer, HostReading, ShutdownGate> gate) {

    void judge(Collection<ManagedServer> servers, Map<String, List<String>> duplicateGuests) {
        boolean anySwitchable = servers.stream().anyMatch(server -> server.switchable);
        Map<String, String> duplicatesByServer = new HashMap<>();
        duplicateGuests.forEach((guestId, serverIds) -> serverIds.forEach(serverId -> duplicatesByServer.putIfAbsent(
                serverId, DuplicateGuests.problem(guestId, serverIds).text())));
        for (ManagedServer server : servers) {
            server.setTrouble("duplicate", Optional.ofNullable(duplicatesByServer.get(server.id)));
            Optional<ShutdownGate> known =
                    server.answering ? Optional.of(gate.apply(server, requireNonNull(server.host))) : Optional.empty();
            String reason = inWords(known.flatMap(facts -> lastingObjection(server, facts, anySwitchable)));
            String hazard = inWords(known.flatMap(ShutdownGate::startHazard));
            server.profileStale |=
                    !Objects.equals(reason, server.stayOnReason) || !Objects.equals(hazard, server.restartHazard);
            server.stayOnReason = reason;
            server.restartHazard = hazard;
            restarts.judge(server);
        }
    }

    private static @Nullable String inWords(Optional<Problem> problem) {
        return problem.map(found -> Require.oneLine(found.text())).orElse(null);
    }

    private Optional<Problem> lastingObjection(ManagedServer server, ShutdownGate known, boolean anySwitchable) {
        boolean passingFailure =
                server.bmc.reading().state() == PowerReading.State.FAILED && !server.bmc.keepsFailing();
        // Among switchable servers, one that cannot be switched needs a reason to stay on, or the leader would empty it
        // in vain.
        boolean switches = server.switchable ? trust == Trust.POWER && !passingFailure : anySwitchable;
        return known.duty().or(() -> switches ? known.powerProblem() : Optional.empty());
    }
}
