package io.lowtide.agent;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.Scheduler;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** A move on a platform that places guests by itself. It is done when the guest, or its replacement, runs on another server, or none is wanted. */
final class ScheduledMove extends MigrateExecution {
    private final Scheduler scheduler;

    ScheduledMove(ExecutionContext context, Decision decision, Scheduler scheduler) {
        super(context, decision);
        this.scheduler = scheduler;
    }

    @Override
    Set<String> serversToObserve() {
        Set<String> serverIds = new HashSet<>(super.serversToObserve());
        scheduler.locate(guestId).map(Scheduler.Place::serverId).ifPresent(serverIds::add);
        return serverIds;
    }

    /** No memory is copied, so none adds to the time limit. */
    @Override
    double slowestMibPerSecond() {
        return Double.POSITIVE_INFINITY;
    }

    @Override
    Optional<ActionOutcome> verify(Observation seen, CommandResult result, long nowMs) {
        Scheduler.Place place = scheduler.locate(guestId).orElse(null);
        String reached = place == null ? null : place.serverId();
        if (result.failure().isPresent()) {
            return at(
                    place,
                    failed(
                            place == null ? Blame.NOBODY : Blame.APP,
                            result.failure().get()));
        }
        if (place == null) {
            return Optional.of(new ActionOutcome(
                    decision.getId(), OutcomeKind.DONE, "it has ended, and its owner wants no other"));
        }
        if (reached == null) {
            return failed(Blame.NOBODY, guestId + " has ended, and its replacement has no server");
        }
        if (reached.equals(sourceId)) {
            return at(place, failed(Blame.APP, place.guestId() + " is on " + sourceId + " again"));
        }
        if (!seen.runs(reached, place.guestId())) {
            return overdue(nowMs)
                    ? at(place, failed(Blame.NOBODY, place.guestId() + " is not seen on " + reached))
                    : Optional.empty();
        }
        return at(
                place,
                Optional.of(new ActionOutcome(
                        decision.getId(), OutcomeKind.DONE, place.guestId() + " runs on " + reached)));
    }

    @Override
    Optional<SpecificRecord> sequelTo(ActionOutcome outcome) {
        return outcome.getKind() == OutcomeKind.DONE && outcome.getServerId() == null
                ? Optional.of(new ApplicationStopped(guestId))
                : Optional.empty();
    }

    private static Optional<ActionOutcome> at(Scheduler.@Nullable Place place, Optional<ActionOutcome> outcome) {
        if (place != null) {
            outcome.orElseThrow().setReplacementId(place.guestId());
            outcome.orElseThrow().setServerId(place.serverId());
        }
        return outcome;
    }
}
