package io.lowtide.agent;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** A live migration. */
class MigrateExecution extends ArrivalExecution {

    final String sourceId;

    MigrateExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
        sourceId = requireNonNull(decision.getSourceServerId());
    }

    @Override
    Set<String> serversToObserve() {
        return Set.of(sourceId, serverId);
    }

    @Override
    Optional<ActionOutcome> check(Observation seen, long nowMs) {
        if (seen.outage() != null) {
            return refused(Blame.NOBODY, seen.outage());
        }
        GuestReading guest = seen.host(sourceId)
                .flatMap(host -> host.guest(guestId))
                .filter(GuestReading::active)
                .orElse(null);
        if (guest == null) {
            return refused(
                    Blame.SOURCE,
                    seen.host(sourceId).isEmpty() ? sourceId + " does not answer" : guestId + " is not on " + sourceId);
        }
        if (guest.state() == GuestState.IN_TRANSIT) {
            return refused(Blame.SOURCE, guestId + " is starting, stopping or moving already");
        }
        List<String> duplicates = context.servers().duplicatesOf(guestId);
        if (!duplicates.isEmpty()) {
            return refused(
                    Blame.APP, DuplicateGuests.problem(guestId, duplicates).cause());
        }
        return guest.reasonImmovable()
                .flatMap(cause -> refused(Blame.APP, cause))
                .or(() -> checkTarget(seen, guest));
    }

    Optional<ActionOutcome> checkTarget(Observation seen, GuestReading guest) {
        return Optional.ofNullable(guest.mobility().barredServers().get(serverId))
                .flatMap(cause -> refused(Blame.APP, serverId + " is ruled out by " + cause))
                .or(() -> checkServer(seen));
    }

    /** A copy that is slower than this is taken not to converge. */
    double slowestMibPerSecond() {
        return 25;
    }

    @Override
    CompletableFuture<CommandResult> run() {
        context.autostart().expect(decision);
        return context.platform().guests().migrate(decision.getId(), guestId, sourceId, serverId);
    }

    @Override
    CompletableFuture<CommandResult> awaitEarlierCommand() {
        return context.platform().guests().rejoinMigration(guestId, sourceId);
    }

    @Override
    void abort() {
        context.platform().guests().abortMigration(guestId, sourceId);
    }

    @Override
    long timeoutMs() {
        return super.timeoutMs()
                + Math.round(1000
                        * (decision.getMemoryMib() + requireNonNullElse(decision.getDiskMib(), 0.0))
                        / slowestMibPerSecond());
    }

    /** During the copy the guest shows on both servers, so it has arrived only when its source has let go. */
    @Override
    boolean arrived(Observation seen) {
        return super.arrived(seen) && !seen.holds(sourceId, guestId);
    }
}
