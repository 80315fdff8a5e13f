package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestReading;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * A move to a server of another cluster. This agent cannot see that one, so here it is done when the guest has left its
 * source. The other cluster's leader waits to see it arrive.
 */
final class HandoverExecution extends MigrateExecution {

    HandoverExecution(ExecutionContext context, Decision decision) {
        super(context, decision);
    }

    @Override
    Set<String> serversToObserve() {
        return Set.of(sourceId);
    }

    @Override
    Optional<ActionOutcome> checkTarget(Observation seen, GuestReading guest) {
        return seen.host(sourceId).orElseThrow().listing().verified()
                ? Optional.empty()
                : refused(
                        Blame.APP,
                        "monitoring alone cannot show that a guest has left " + sourceId + "; give a guests hook");
    }

    @Override
    CompletableFuture<CommandResult> run() {
        return context.platform()
                .guests()
                .handOver(
                        decision.getId(),
                        guestId,
                        sourceId,
                        requireNonNull(decision.getTargetClusterId()),
                        requireNonNull(decision.getServerId()));
    }

    /** The least speed that a link between two sites is taken to have. */
    @Override
    double slowestMibPerSecond() {
        return 5;
    }

    /** A guest that is listed as stopped has not moved, but died. */
    @Override
    boolean arrived(Observation seen) {
        return seen.host(sourceId)
                .filter(host -> host.listing().verified() && host.guest(guestId).isEmpty())
                .isPresent();
    }

    @Override
    boolean stillArriving(Observation seen) {
        return !seen.runs(sourceId, guestId);
    }

    @Override
    String absence(Observation seen) {
        return guestId + " is not seen to have left " + sourceId;
    }
}
