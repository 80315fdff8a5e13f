package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.gate.Pairing;
import io.lowtide.avro.Trust;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Keeps reading and inspecting each server's way of power, and judges how far its BMC can be believed. */
final class PowerWatch {
    /** A server that answers has its BMC read this often, and one that does not after each interval. */
    private static final long READ_EVERY_MS = 25_000;

    /** An inspection takes a BMC seconds. Each shutdown has one of its own. */
    private static final long INSPECT_EVERY_MS = Duration.ofHours(1).toMillis();

    private static final long INSPECT_AGAIN_MS = Duration.ofMinutes(2).toMillis();

    private final AgentContext context;
    private final ServerNotes notes;
    private final Map<ManagedServer, Request<PowerReading>> readings = new LinkedHashMap<>();
    private final Map<ManagedServer, Request<PowerInspection>> inspections = new LinkedHashMap<>();
    private final Map<String, MachineIdentity> identities = new HashMap<>();
    private final Map<String, PowerInspection> inspected = new HashMap<>();

    /** Null while it is out of date. */
    private Pairing.@Nullable Judge judge;

    record Request<T>(CompletableFuture<T> answer, long timeMs) {}

    PowerWatch(AgentContext context, ServerNotes notes) {
        this.context = context;
        this.notes = notes;
    }

    /** Asks for what is due. While telemetry is down there is no interval to go by. */
    void request(Collection<ManagedServer> servers, boolean endsInterval, long nowMs) {
        for (ManagedServer server : servers) {
            boolean urgent =
                    endsInterval && (!server.answering || server.bmc.reading().state() == PowerReading.State.OFF);
            if (!readings.containsKey(server)
                    && (urgent || (context.options().live() && nowMs >= server.nextReadingMs))) {
                server.nextReadingMs = nowMs + READ_EVERY_MS;
                readings.put(server, new Request<>(context.platform().power().readPower(server.id), nowMs));
            }
            if (context.options().live() && !inspections.containsKey(server) && nowMs >= server.nextInspectionMs) {
                inspections.put(server, new Request<>(context.platform().power().inspectPower(server.id), nowMs));
            }
        }
    }

    /** A machine's UUID would pair no BMC if it also counted under its old name. */
    void drop(ManagedServer server) {
        readings.remove(server);
        inspections.remove(server);
        identities.remove(server.id);
        inspected.remove(server.id);
        judge = null;
        server.nextInspectionMs = Long.MIN_VALUE;
    }

    /** Takes the answers that have come, and returns their servers. */
    List<ManagedServer> collect(long nowMs) {
        List<ManagedServer> answered = new ArrayList<>(0);
        List<ManagedServer> justInspected = done(inspections);
        // All inspections are stored before any is judged, since a serial number that two BMCs give proves nothing.
        justInspected.forEach(server -> takeInspection(
                server, requireNonNull(inspections.get(server)).answer().join()));
        justInspected.forEach(server -> judgeInspection(server, nowMs));
        for (ManagedServer server : done(readings)) {
            noteReading(server, requireNonNull(readings.get(server)), nowMs);
            answered.add(server);
        }
        return answered;
    }

    private static <T> List<ManagedServer> done(Map<ManagedServer, Request<T>> requests) {
        return requests.entrySet().stream()
                .filter(request -> request.getValue().answer().isDone())
                .map(Map.Entry::getKey)
                .toList();
    }

    /** Takes a reading, which replaces any older one that is still under way. */
    void noteReading(ManagedServer server, Request<PowerReading> request, long nowMs) {
        readings.remove(server);
        PowerReading reading = request.answer().join();
        if (reading.state() == PowerReading.State.FAILED && !reading.equals(server.bmc.reading())) {
            context.log().warn("The power state of {} cannot be read: {}", server.id, reading.problem());
        }
        if (server.bmc.keepsFailing() && reading.state() != PowerReading.State.FAILED) {
            server.nextInspectionMs = Long.MIN_VALUE;
        }
        server.bmc.noteReading(reading, request.timeMs(), nowMs);
        believe(server);
    }

    void noteInspection(ManagedServer server, PowerInspection inspection, long nowMs) {
        takeInspection(server, inspection);
        judgeInspection(server, nowMs);
    }

    private void takeInspection(ManagedServer server, PowerInspection inspection) {
        inspections.remove(server);
        server.inspection = inspection;
        if (!inspection.equals(inspected.put(server.id, inspection))) {
            judge = null;
        }
    }

    private void judgeInspection(ManagedServer server, long nowMs) {
        PowerInspection inspection = requireNonNull(server.inspection);
        believe(server);
        boolean sound = inspection.wake().problem() == null
                && inspection.shutdown().problem() == null
                && (inspection.bmc() == null || server.pairing.proven());
        server.nextInspectionMs = nowMs + (sound && server.answering ? INSPECT_EVERY_MS : INSPECT_AGAIN_MS);
    }

    /** To be called after each reading of the whole platform. */
    void pairAll(Collection<ManagedServer> servers, long lookMs) {
        Map<String, MachineIdentity> seen = context.platform().observer().identities();
        for (ManagedServer server : servers) {
            identities.put(server.id, notes.identity(server.id, seen.get(server.id)));
        }
        judge = null;

        List<BmcEvidence> all = servers.stream().map(server -> server.bmc).toList();
        for (ManagedServer server : servers) {
            PowerInspection.Bmc bmc = server.inspection == null ? null : server.inspection.bmc();
            if (bmc != null
                    && server.pairing.open()
                    && server.bmc.wentOffTogether(
                            all, lookMs, context.platform().observer().lag().toMillis())) {
                context.log()
                        .info("{} and the BMC at {} went off together, so they are paired", server.id, bmc.address());
                notes.recordWentOffTogether(server.id, bmc);
            }
            believe(server);
        }
    }

    /** Works out how far the server's BMC is believed, and what an operator must be told. */
    void believe(ManagedServer server) {
        PowerInspection inspection = server.inspection;
        PowerInspection.Bmc bmc = inspection == null ? null : inspection.bmc();
        if (judge == null) {
            judge = new Pairing.Judge(identities, inspected.values());
        }
        server.pairing =
                bmc == null ? Pairing.UNPROVEN : judge.of(server.id, bmc, notes.wentOffTogether(server.id, bmc));
        Optional<Problem> wrong = server.pairing
                .mistake()
                .or(() -> server.bmc.contradicted() ? Optional.of(WrongBmcRecovery.CONTRADICTION) : Optional.empty());
        PowerReading believed =
                wrong.map(problem -> PowerReading.failed(problem.text())).orElse(server.bmc.reading());
        server.profileStale |= !believed.equals(server.power);
        server.power = believed;
        server.setTrouble("power", wrong.or(() -> obstacleToWaking(server)).map(Problem::text));
    }

    /** Below the trust "power" nothing is woken, and a server with no way to wake is never put to sleep. */
    private Optional<Problem> obstacleToWaking(ManagedServer server) {
        if (context.options().trust() != Trust.POWER || !server.switchable) {
            return Optional.empty();
        }
        if (server.bmc.reading().state() == PowerReading.State.FAILED) {
            return server.bmc.keepsFailing()
                    ? Optional.of(new Problem("it could not be woken, since "
                            + server.bmc.reading().problem()))
                    : Optional.empty();
        }
        return Optional.ofNullable(server.inspection)
                .filter(PowerInspection::anyRoute)
                .map(inspection -> inspection.wake().problem())
                .filter(problem -> !problem.remedy().equals(Remedy.ASK_AGAIN))
                .map(problem -> new Problem("it could not be woken, since " + problem.cause(), problem.remedy()));
    }
}
